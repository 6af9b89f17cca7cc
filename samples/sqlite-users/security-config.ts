import { Bean } from 'haricot';
import { AccountStore, EnableAccounts } from 'haricot/accounts';
import { DataSource } from 'haricot/data';
import {
  EnableWebSecurity,
  HttpSecurity,
  JdbcTokenRepositoryImpl,
  JdbcUserDetailsManager,
  PersistentTokenRepository,
  SecurityFilterChain,
} from 'haricot/security';
import { UserTables } from './user-tables.js';

@EnableWebSecurity()
@EnableAccounts()
export class SecurityConfig {
  // The starter's pages, such as /signup, need no rule here.
  @Bean(SecurityFilterChain, { inject: [HttpSecurity, PersistentTokenRepository] })
  chain(http: HttpSecurity, tokens: PersistentTokenRepository): Promise<SecurityFilterChain> {
    return http
      .authorizeHttpRequests((rules) => {
        rules.requestMatchers('/style.css').permitAll();
        rules.requestMatchers('/admin/**').hasRole('ADMIN');
        rules.anyRequest().authenticated();
      })
      .formLogin()
      .rememberMe((remember) => remember.tokenRepository(tokens))
      .apiKeys()
      .switchUser((switching) => switching.exitTargetUrl('/admin'))
      .headers((headers) => headers.contentSecurityPolicy((csp) => csp.policyDirectives("default-src 'self'")))
      .build();
  }

  @Bean(PersistentTokenRepository, { inject: [DataSource] })
  async tokens(dataSource: DataSource): Promise<PersistentTokenRepository> {
    const tokens = new JdbcTokenRepositoryImpl(dataSource);
    await tokens.createSchema();
    return tokens;
  }

  // Users come from Spring's tables because of this bean. Without it, the starter uses a table of its own.
  @Bean(AccountStore, { inject: [DataSource] })
  async users(dataSource: DataSource): Promise<AccountStore> {
    const users = new JdbcUserDetailsManager(dataSource);
    await users.createSchema();
    return new UserTables(users, dataSource);
  }
}
