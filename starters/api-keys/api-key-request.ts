import { HaricotError } from 'haricot';

export const DAY_MILLIS = 86_400_000;
export const DEFAULT_LIFETIME_DAYS = 90;
export const LONGEST_NAME = 100;
const FIELDS = ['name', 'scopes', 'expiresAt', 'factors'];

/** The settings of a new API key. */
export interface ApiKeyRequest {
  /** It must differ from the names of the owner's other keys. */
  readonly name: string;
  /** Authorities of the owner, such as `ROLE_USER`. By default none, which passes only `authenticated()`. */
  readonly scopes?: readonly string[];
  /** By default in 90 days. With `null` it never expires. */
  readonly expiresAt?: Date | null;
  /** The factors that the key stands for, as `factorsOf(login)` returns them. */
  readonly factors?: ReadonlyMap<string, Date>;
}

/** Validates a request, which may come from a client, and fills in its defaults. */
export function checkedRequest(request: ApiKeyRequest): Required<ApiKeyRequest> {
  const unknown = Object.keys(request ?? {}).find((field) => !FIELDS.includes(field));
  if (unknown) throw new ApiKeyRequestError(`A key has no option "${unknown}".`, `Use ${FIELDS.join(', ')}.`);
  const {
    name: given,
    scopes = [],
    expiresAt = new Date(Date.now() + DEFAULT_LIFETIME_DAYS * DAY_MILLIS),
    factors = new Map<string, Date>(),
  } = request ?? {};
  const name = typeof given === 'string' ? given.trim() : '';
  if (name === '' || name.length > LONGEST_NAME || /[\p{Cc}\p{Cs}]/u.test(name)) {
    throw new ApiKeyRequestError('The key needs a name.', `Use one line of up to ${LONGEST_NAME} characters.`);
  }
  if (!Array.isArray(scopes) || scopes.some((scope) => typeof scope !== 'string')) {
    throw new ApiKeyRequestError('The scopes are not a list of names.', 'Give them as in ["ROLE_USER"].');
  }
  if (expiresAt !== null && !(expiresAt instanceof Date && expiresAt.getTime() > Date.now())) {
    throw new ApiKeyRequestError('The expiry is not valid.', 'Choose a time in the future.');
  }
  const isFactor = ([factor, time]: [string, Date]): boolean =>
    /^FACTOR_[A-Z\d_]+$/.test(factor) && time instanceof Date && !Number.isNaN(time.getTime());
  if (!(factors instanceof Map) || ![...(factors as Map<string, Date>)].every(isFactor)) {
    throw new ApiKeyRequestError('The factors are not valid.', "Pass new Map([['FACTOR_TOTP', new Date()]]).");
  }
  return { name, scopes: [...new Set<string>(scopes)].sort(), expiresAt, factors };
}

/** A key cannot be created as it was asked for. */
export class ApiKeyRequestError extends HaricotError {
  readonly expose = true;
  /** For the user who asked. */
  readonly text: string;

  constructor(
    problem: string,
    action: string,
    readonly status = 400,
  ) {
    super('INVALID_API_KEY_REQUEST', problem, { action });
    this.text = `${problem} ${action}`;
  }
}
