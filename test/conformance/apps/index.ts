import { SWITCHES, USER_PROPERTIES } from './beans.js';
import { Database } from './database.js';
import { Echo } from './echo.js';
import { Forward } from './forward.js';
import { Headers } from './headers.js';
import { JsonLogin } from './json-login.js';
import { Jwt } from './jwt.js';
import { LoginsEcho, LoginsPeople } from './logins-base.js';
import { acme, hub, OidcDefault, OidcTwo } from './oidc.js';
import { Mfa } from './mfa.js';
import { Ott } from './ott.js';
import { OwnPages } from './own-pages.js';
import { Passkeys } from './passkeys.js';
import { People } from './people.js';
import { RememberMe } from './remember-me.js';
import { SessionExpire } from './session-expire.js';
import { SessionRefuse } from './session-refuse.js';
import { Rules } from './rules.js';
import { Spa } from './spa.js';
import { TwoChains } from './two-chains.js';

/** The configuration classes of each recorded app, beside `Echo`. Each class has a file of its own in this folder. */
const APPS = {
  default: [People],
  'remember-me': [People, RememberMe],
  'session-expire': [People, SessionExpire],
  'session-refuse': [People, SessionRefuse],
  rules: [People, Rules],
  'own-pages': [People, OwnPages],
  forward: [People, Forward],
  'two-chains': [People, TwoChains],
  spa: [People, Spa],
  'json-login': [People, JsonLogin],
  headers: [People, Headers],
  jwt: [Jwt],
  database: [Database, Rules],
};

/** The apps with OAuth 2, one-time tokens, factors or passkeys, beside `LoginsEcho`. Properties are read at each start. */
const LOGIN_APPS: Record<string, () => { configurations: unknown[]; properties?: object }> = {
  passkeys: () => ({ configurations: [LoginsPeople, Passkeys] }),
  'oidc-default': () => ({ configurations: [OidcDefault], properties: acme() }),
  'oidc-two': () => ({ configurations: [LoginsPeople, OidcTwo], properties: { ...acme(), ...hub() } }),
  mfa: () => ({ configurations: [LoginsPeople, Mfa] }),
  ott: () => ({ configurations: [LoginsPeople, Ott] }),
};

/** What makes up the app of this name: one of `APPS`, or switches such as `beans:users+encoder`. */
export function appNamed(name: string) {
  if (Object.hasOwn(LOGIN_APPS, name)) {
    const { configurations, properties } = LOGIN_APPS[name]();
    return {
      configurations: [...configurations, LoginsEcho],
      properties: { 'server.servlet.session.cookie.name': 'SESSION', ...properties },
    };
  }
  if (!name.startsWith('beans:')) return { configurations: [Echo, ...lookUp(APPS, name)], properties: {} };

  const configurations = [Echo];
  const properties = {};
  for (const part of name.slice('beans:'.length).split('+').filter(Boolean)) {
    if (Object.hasOwn(USER_PROPERTIES, part)) Object.assign(properties, USER_PROPERTIES[part]);
    else configurations.push(lookUp(SWITCHES, part));
  }
  return { configurations, properties };
}

function lookUp(table, name: string) {
  if (!Object.hasOwn(table, name)) throw new Error(`"${name}" is none of ${Object.keys(table).join(', ')}.`);
  return table[name];
}
