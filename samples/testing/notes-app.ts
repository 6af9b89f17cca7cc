import { Router } from 'express';
import { Bean } from 'haricot';
import {
  EnableWebSecurity,
  HttpSecurity,
  InMemoryUserDetailsManager,
  SecurityContextHolder,
  SecurityFilterChain,
  User,
  UserDetailsService,
} from 'haricot/security';
import { Routes } from 'haricot/web';

export function signature(): string {
  return `Signed by ${SecurityContextHolder.context.authentication?.name ?? 'nobody'}`;
}

/** The app under test. */
@EnableWebSecurity()
export class NotesApp {
  @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
  chain(http: HttpSecurity) {
    return http
      .authorizeHttpRequests((rules) => rules.anyRequest().hasAnyAuthority('ROLE_EDITOR', 'SCOPE_notes'))
      .httpBasic()
      .build();
  }

  @Bean(UserDetailsService)
  users() {
    return new InMemoryUserDetailsManager(User.withUsername('editor').password('{noop}secret').roles('EDITOR').build());
  }

  @Bean(Routes)
  routes() {
    return Router().post('/notes', (_req, res) => res.status(201).type('text').send(signature()));
  }
}
