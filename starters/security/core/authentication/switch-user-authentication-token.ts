import { Authentication, type AuthenticationFields } from './authentication.js';

/** The login of an impersonated user. It is kept here, and not in its starter, so that every session store can read it. */
export class SwitchUserAuthenticationToken extends Authentication {
  /** The administrator's own login, without credentials. */
  readonly source: Authentication;

  /** @param supervisor the name given to `http.superviseImpersonations()` */
  constructor(
    fields: AuthenticationFields,
    source: Authentication,
    readonly supervisor: string,
  ) {
    super({ ...fields, authenticated: true });
    this.source = source.withoutCredentials();
  }

  override get impersonator(): Authentication {
    return this.source;
  }
}
