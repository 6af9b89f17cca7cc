/**
 * Users and groups in an LDAP directory.
 *
 * @packageDocumentation
 */
export type { LdapContextSourceOptions } from './context-source.js';
export { LdapAuthenticationProvider, type LdapAuthenticationProviderOptions } from './ldap-authentication-provider.js';
export { LdapUserDetails } from './ldap-user-details.js';
