import { Bean, Configuration, Import } from 'haricot';
import { EnableMultiFactorAuthentication, hasFactor } from 'haricot/mfa';
import { HttpSecurity, SecurityFilterChain } from 'haricot/security';
import { usualRules } from './logins-base.js';
import { OutboxDelivery } from './ott.js';

@Configuration()
@Import(OutboxDelivery)
@EnableMultiFactorAuthentication({ authorities: ['FACTOR_PASSWORD', 'FACTOR_OTT'] })
export class Mfa {
  @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
  chain(http: HttpSecurity) {
    const recently = hasFactor('FACTOR_PASSWORD', { validDuration: '3s' });
    http.authorizeHttpRequests((rules) => rules.requestMatchers('/fresh/**').access(recently));
    return usualRules(http)
      .formLogin()
      .oneTimeTokenLogin((ott) => ott.tokenSentUrl('/public/sent'))
      .build();
  }
}
