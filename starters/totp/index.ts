/**
 * Codes from an authenticator app as a second factor.
 *
 * @packageDocumentation
 */
import { type Customizer, HttpSecurity } from 'haricot/security';
import { TotpConfigurer } from './totp-configurer.js';

export { JdbcTotpRepository } from './jdbc-totp-repository.js';
export { TotpStarter } from './totp-auto-configuration.js';
export { totpCode } from './totp-codes.js';
export { InMemoryTotpRepository, type TotpEnrolment, TotpRepository } from './totp-repository.js';
export { TotpConfigurer };

declare module 'haricot/security' {
  interface HttpSecurity {
    /** A code from an authenticator app as the second factor of every login. It needs `TotpStarter`. */
    totp(customizer?: Customizer<TotpConfigurer>): this;
  }
}
HttpSecurity.register('totp', TotpConfigurer);
