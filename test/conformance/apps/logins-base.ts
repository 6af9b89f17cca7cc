import { Router } from 'express';
import { Bean, Configuration } from 'haricot';
import { factorsOf } from 'haricot/mfa';
import {
  EnableWebSecurity,
  type HttpSecurity,
  InMemoryUserDetailsManager,
  SecurityContextHolder,
  User,
  UserDetailsManager,
} from 'haricot/security';
import { Routes } from 'haricot/web';
import { say } from './echo.js';

/** Keeps each one-time token in place of mailing it, until `GET /public/outbox` reads it. */
export class Outbox {
  readonly unread = [];
}

/** The routes of every app with logins. It takes the place of `Echo`, and shows factors among the authorities. */
@EnableWebSecurity()
export class LoginsEcho {
  @Bean(Outbox)
  outbox() {
    return new Outbox();
  }

  @Bean(Routes, { inject: [Outbox] })
  echo(outbox: Outbox) {
    return Router()
      .get('/token', (req, res) => res.send(`<input name="_csrf" value="${req.csrfToken()}">`))
      .get('/public/outbox', (_req, res) => res.json(outbox.unread.splice(0)))
      .all('/{*path}', (req, res) => {
        const caller = SecurityContextHolder.context.authentication;
        const granted = [...factorsOf(caller).keys(), ...caller.authorities].sort();
        say(res, `${req.method} ${req.originalUrl.split('?')[0]} ${caller.name} [${granted.join(',')}]`);
      });
  }
}

/** Every password is the user's name followed by "-pw". */
@Configuration()
export class LoginsPeople {
  @Bean(UserDetailsManager)
  people() {
    const user = (name: string) => User.withUsername(name).password(`{noop}${name}-pw`).roles('USER');
    return new InMemoryUserDetailsManager(
      user('ada').roles('ADMIN').build(),
      user('bob').build(),
      user('hasty').build(),
      user('locked').accountLocked(true).build(),
      user('disabled').disabled(true).build(),
      user('expired').accountExpired(true).build(),
    );
  }
}

export function usualRules(http: HttpSecurity) {
  return http.authorizeHttpRequests((rules) => {
    rules.requestMatchers('/token', '/public/**').permitAll();
    rules.requestMatchers('/admin/**').hasRole('ADMIN');
    rules.anyRequest().authenticated();
  });
}
