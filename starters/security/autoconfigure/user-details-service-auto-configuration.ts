import { randomUUID } from 'node:crypto';
import {
  AutoConfiguration,
  Bean,
  Conditional,
  ConditionalOnBean,
  ConditionalOnMissingBean,
  loggerFor,
  providerOf,
  type Logger,
  type ObjectProvider,
} from 'haricot';
import { ObjectPostProcessor } from '../config/builders/abstract-configured-security-builder.js';
import {
  AuthenticationManager,
  AuthenticationManagerResolver,
  AuthenticationProvider,
} from '../core/authentication/authentication-manager.js';
import { JwtDecoder } from '../core/authentication/jwt-authentication-token.js';
import { InMemoryUserDetailsManager } from '../core/users/in-memory-user-details-manager.js';
import { UserDetailsService } from '../core/users/user-details-service.js';
import { User } from '../core/users/user.js';
import { PasswordEncoder } from '../crypto/password-encoder.js';
import { noOtherLoginOrUserProperties } from '../config/authentication/login-starter.js';
import { notOnlyLocalManagers } from '../config/web/adapter-chains.js';
import { SecurityAutoConfiguration } from './security-auto-configuration.js';
import { SecurityProperties } from '../config/security-properties.js';

/** Gives an app with no users of its own one user, so that it is locked from its first start. */
@AutoConfiguration({ name: 'UserDetailsServiceAutoConfiguration', after: [SecurityAutoConfiguration] })
@ConditionalOnBean(ObjectPostProcessor)
@ConditionalOnMissingBean(
  AuthenticationManager,
  AuthenticationProvider,
  UserDetailsService,
  AuthenticationManagerResolver,
  JwtDecoder,
)
@Conditional(noOtherLoginOrUserProperties)
@Conditional(notOnlyLocalManagers)
export class UserDetailsServiceAutoConfiguration {
  /** @internal The one user of `security.user.*`, with a generated password unless one is set. */
  @Bean(InMemoryUserDetailsManager, {
    inject: [SecurityProperties, providerOf(PasswordEncoder), loggerFor('security')],
  })
  async inMemoryUserDetailsManager(
    properties: SecurityProperties,
    encoders: ObjectProvider<PasswordEncoder>,
    logger: Logger,
  ): Promise<InMemoryUserDetailsManager> {
    const { user } = properties;
    const password = await storedPassword(properties, await encoders.getIfAvailable(), logger);
    return new InMemoryUserDetailsManager(User.withUsername(user.name).password(password).roles(user.roles).build());
  }
}

/** With an encoder bean or an `{id}`, a given password counts as encoded already. `{noop}` marks plain text. */
async function storedPassword(
  { user: { name, password }, failOnWarning }: SecurityProperties,
  encoder: PasswordEncoder | undefined,
  logger: Logger,
): Promise<string> {
  if (password) return encoder || /^\{.+\}/.test(password) ? password : `{noop}${password}`;

  const generated = randomUUID();
  if (failOnWarning) {
    // The failure repeats each warning, so this one must not hold the password.
    logger.warn(
      `The app has the generated user "${name}". Declare a UserDetailsService bean or, if its users come from ` +
        'elsewhere, exclude UserDetailsServiceAutoConfiguration.',
    );
  } else {
    logger.warn(`Using generated security password: ${generated}`);
    logger.warn(`It is for the user "${name}", in development only. A UserDetailsService bean replaces that user.`);
  }
  return encoder ? encoder.encode(generated) : `{noop}${generated}`;
}
