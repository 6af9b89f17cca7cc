import { HaricotError } from 'haricot';
import type { AuthenticationManager } from '../../core/authentication/authentication-manager.js';
import { JwtAuthenticationConverter } from '../../core/authentication/jwt-authentication-converter.js';
import {
  JwtAuthenticationProvider,
  type JwtConverterLike,
} from '../../core/authentication/jwt-authentication-provider.js';
import { JwtDecoder } from '../../core/authentication/jwt-authentication-token.js';
import { ProviderManager } from '../../core/authentication/provider-manager.js';
import { AuthenticationEventPublisher } from '../../core/events/default-authentication-event-publisher.js';
import type { HttpSecurity } from './http-security.js';

/** The options of `server.jwt()`. */
export class JwtConfigurer {
  #decoder: JwtDecoder | Promise<JwtDecoder> | undefined;
  #converter: JwtConverterLike | undefined;
  #manager: AuthenticationManager | undefined;

  /** In place of the `JwtDecoder` bean. */
  decoder(decoder: JwtDecoder | Promise<JwtDecoder>): this {
    // Its failure is reported by build(), and must not count as unhandled until then.
    if (decoder instanceof Promise) decoder.catch(() => {});
    this.#decoder = decoder;
    return this;
  }

  /** Creates the authentication for a verified token, in place of the `JwtAuthenticationConverter` bean or the default. */
  jwtAuthenticationConverter(converter: JwtConverterLike): this {
    this.#converter = converter;
    return this;
  }

  /** Checks the tokens, in place of a decoder and a converter. */
  authenticationManager(manager: AuthenticationManager): this {
    this.#manager = manager;
    return this;
  }

  /** @internal Tokens get a manager of their own, so that the chain's other logins work as they do without them. */
  async createManager(http: HttpSecurity): Promise<AuthenticationManager> {
    if (this.#manager) return this.#manager;
    const decoder = await (this.#decoder ?? http.sharedObjectOrBean(JwtDecoder));
    if (!decoder) {
      throw new HaricotError('NO_JWT_DECODER', 'oauth2ResourceServer() has no JwtDecoder to verify tokens with', {
        action:
          "Add JwtStarter from 'haricot/security/jwt' and set security.oauth2.resourceserver.jwt.issuer-uri, " +
          'or declare @Bean(JwtDecoder).',
      });
    }
    const converter = this.#converter ?? (await http.sharedObjectOrBean(JwtAuthenticationConverter));
    const eventPublisher = await http.sharedObjectOrBean(AuthenticationEventPublisher);
    return new ProviderManager(new JwtAuthenticationProvider(decoder, converter), { eventPublisher });
  }
}
