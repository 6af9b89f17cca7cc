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
import { NamesAndAddresses, UserTables } from './user-tables.js';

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

  // Users come from Spring's tables because of these two beans. Without them, the starter uses a table of its own.
  @Bean(JdbcUserDetailsManager, { inject: [DataSource] })
  async users(dataSource: DataSource): Promise<JdbcUserDetailsManager> {
    const users = new NamesAndAddresses(dataSource);
    await users.createSchema();
    return users;
  }

  @Bean(AccountStore, { inject: [JdbcUserDetailsManager, DataSource] })
  userTables(users: JdbcUserDetailsManager, dataSource: DataSource): AccountStore {
    return new UserTables(users, dataSource);
  }
}
