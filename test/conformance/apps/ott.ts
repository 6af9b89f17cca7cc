import { Bean, Configuration, Import } from 'haricot';
import {
  GenerateOneTimeTokenRequestResolver,
  OneTimeTokenGenerationSuccessHandler,
  OneTimeTokenStarter,
} from 'haricot/ott';
import { getParameter, HttpSecurity, SecurityFilterChain } from 'haricot/security';
import { Outbox, usualRules } from './logins-base.js';

/** Delivers one-time tokens to the outbox. A chain names the next page with `tokenSentUrl('/public/sent')`. */
@Configuration()
@Import(OneTimeTokenStarter)
export class OutboxDelivery {
  @Bean(OneTimeTokenGenerationSuccessHandler, { inject: [Outbox] })
  delivery(outbox: Outbox): OneTimeTokenGenerationSuccessHandler {
    return {
      handle: (_req, { username, tokenValue, expiresAt }) =>
        outbox.unread.push({ username, token: tokenValue, minutes: Math.round((+expiresAt - Date.now()) / 60_000) }),
    };
  }
}

@Configuration()
@Import(OutboxDelivery)
export class Ott {
  @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
  chain(http: HttpSecurity) {
    return usualRules(http)
      .oneTimeTokenLogin((ott) => ott.tokenSentUrl('/public/sent'))
      .build();
  }

  /** As the default, except that a token for "hasty" lasts one second. */
  @Bean(GenerateOneTimeTokenRequestResolver)
  lifetimes(): GenerateOneTimeTokenRequestResolver {
    return {
      async resolve(req) {
        const username = (await getParameter(req, 'username'))?.trim();
        return username ? { username, expiresInMillis: username === 'hasty' ? 1000 : undefined } : undefined;
      },
    };
  }
}
