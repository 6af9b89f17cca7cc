/**
 * Login by a one-time token, such as a link in a mail.
 *
 * @packageDocumentation
 */
export {
  GenerateOneTimeTokenRequestResolver,
  OneTimeTokenGenerationSuccessHandler,
} from './generate-one-time-token-filter.js';
export { JdbcOneTimeTokenService } from './jdbc-one-time-token-service.js';
export { OneTimeTokenAuthenticationToken } from './one-time-token-authentication-provider.js';
export { OneTimeTokenAutoConfiguration, OneTimeTokenStarter } from './one-time-token-auto-configuration.js';
export { OneTimeTokenLoginConfigurer } from './one-time-token-login-configurer.js';
export { type GenerateOneTimeTokenRequest, type OneTimeToken, OneTimeTokenService } from './one-time-token-service.js';
export { TestOneTimeTokenOutbox } from './test-one-time-token-outbox.js';
