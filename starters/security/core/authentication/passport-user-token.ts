import { HaricotError } from 'haricot';
import { checkAccountStatus, flagOf } from '../users/account-status.js';
import { Authentication } from './authentication.js';

/** `name` is not among them: it is usually a display name, which two users may share. */
const IDENTIFIERS = ['username', 'id', '_id', 'email'];
const FLAGS = ['enabled', 'accountNonLocked', 'accountNonExpired', 'credentialsNonExpired'] as const;

/** The login of a user as Passport knows them: any object with a `username`, `id`, `_id` or `email`. */
export class PassportUserToken extends Authentication {
  private readonly identifier: string;

  /**
   * @param authorities by default the user's own `authorities`, or none
   * @throws AccountStatusException if one of the user's account flags, such as `enabled`, is set to anything but `true` or 1
   */
  constructor(user: object, authorities?: readonly string[]) {
    const fields = Object(user) as Record<string, unknown>;
    super({ principal: user, authorities: authorities ?? (fields.authorities as string[]) ?? [], authenticated: true });
    this.identifier = identifierOf(fields);
    const flags = Object.fromEntries(FLAGS.map((flag) => [flag, fields[flag] === 1 || flagOf(fields, flag)]));
    checkAccountStatus(flags);
  }

  /** The first of `username`, `id`, `_id` and `email` that the user has. */
  override get name(): string {
    return this.identifier;
  }
}

function identifierOf(user: Record<string, unknown>): string {
  for (const key of IDENTIFIERS) {
    const value = user[key] as string | number | Buffer | null | undefined;
    const text = Buffer.isBuffer(value) ? value.toString('hex') : String(value ?? '');
    if (text !== '' && !text.startsWith('[object ')) return text;
  }
  throw new HaricotError('INVALID_USER', 'the user to log in is not an object with a username, id, _id or email', {
    action:
      'Pass the user or their row, with one of those fields. To check a password, await req.login(name, password).',
  });
}
