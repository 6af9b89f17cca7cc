import { Router } from 'express';
import { Bean } from 'haricot';
import { EnableWebSecurity, HttpSecurity, SecurityFilterChain, UserDetailsService } from 'haricot/security';
import { httpSessionOf, SessionTypes } from 'haricot/session';
import { Routes } from 'haricot/web';

export class Customer {
  password = '{noop}open-sesame';
  authorities = ['ROLE_USER'];
  since = new Date(86_400_000);

  constructor(readonly username: string) {}

  greet() {
    return `${this.username} since ${this.since.getUTCFullYear()}`;
  }
}

/** Everyone is a customer with the same password, and may have one session. */
@EnableWebSecurity()
export class CustomerApp {
  @Bean(SessionTypes)
  sessionTypes() {
    return { Customer };
  }

  @Bean(UserDetailsService)
  users() {
    return { loadUserByUsername: (name) => new Customer(name) };
  }

  @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
  chain(http) {
    return http
      .authorizeHttpRequests((rules) => rules.requestMatchers('/once/**').permitAll().anyRequest().authenticated())
      .formLogin()
      .sessionManagement((sessions) => sessions.maximumSessions(1).maxSessionsPreventsLogin(true))
      .build();
  }

  @Bean(Routes)
  routes() {
    return Router()
      .get('/once/:call/:key', async (req, res) =>
        res.send((await httpSessionOf(req).store[req.params.call](req.params.key, 'value', 60_000)) ?? 'nothing'),
      )
      .get('/', (req, res) => res.send(req.authentication?.principal.greet() ?? 'nobody'));
  }
}
