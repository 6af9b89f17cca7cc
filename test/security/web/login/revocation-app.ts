import { EventEmitter, once } from 'node:events';
import { Router } from 'express';
import { Bean } from 'haricot';
import * as S from 'haricot/security';
import { httpSessionOf } from 'haricot/session';
import { Routes } from 'haricot/web';

/** Its user lookups can be held: `/hold` pauses the next, `/held` waits for that, and `/release` lets it go on. */
@S.EnableWebSecurity()
export class RevocationApp {
  readonly #gate = new EventEmitter();
  #held: Promise<unknown> | undefined;

  @Bean(S.UserDetailsService)
  users() {
    return {
      loadUserByUsername: async (typed: string) => {
        if (this.#gate.emit('lookup')) await once(this.#gate, 'release');
        return S.User.withUsername(typed.split('@')[0].toLowerCase()).password('{noop}pw').roles('USER').build();
      },
    };
  }

  @Bean(S.SecurityFilterChain, { inject: [S.HttpSecurity, S.UserDetailsService] })
  chain(http, users) {
    class OwnFilter extends S.AbstractAuthenticationProcessingFilter {
      async attemptAuthentication(req) {
        return tokenOf(await users.loadUserByUsername(await S.getParameter(req, 'username')));
      }
    }
    return http
      .csrf((csrf) => csrf.disable())
      .formLogin()
      .httpBasic()
      .addFilterBefore(new OwnFilter('/login/own'), S.UsernamePasswordAuthenticationFilter)
      .addFilterBefore(async (req, res, next) => {
        if (req.path !== '/login/plain') return next();
        await req.login(tokenOf(await users.loadUserByUsername(await S.getParameter(req, 'username'))));
        res.end();
      }, S.UsernamePasswordAuthenticationFilter)
      .rememberMe((remember) => remember.key('k').alwaysRemember())
      .build();
  }

  @Bean(Routes, { inject: [S.UserDetailsService, S.SessionRegistry] })
  routes(users, registry) {
    const name = (req) => S.getParameter(req, 'username');
    const byToken = async (req, res) =>
      res.send((await req.login(tokenOf(await users.loadUserByUsername(await name(req))))).name);
    const revoke = async (req, _res, next) => {
      await registry.expireAllSessions(req.params.name, { except: req.query.except && httpSessionOf(req).id });
      next();
    };
    return Router()
      .get('/hold', (_req, res) => res.end(void (this.#held = once(this.#gate, 'lookup'))))
      .get('/held', (_req, res) => this.#held.then(() => res.end()))
      .get('/release', (_req, res) => res.end(void this.#gate.emit('release')))
      .get('/revoke/:name', revoke)
      .post('/revoke/:name', revoke, byToken)
      .post('/login/password', async (req, res) => res.send((await req.login(await name(req), 'pw')).name))
      .post('/login/token', byToken)
      .use((req, res) => res.send(req.authentication?.name ?? 'nobody'));
  }
}

function tokenOf(user) {
  return S.UsernamePasswordAuthenticationToken.authenticated(user, undefined, user.authorities);
}
