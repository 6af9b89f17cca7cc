// The app that wrote the fixtures and that reads them. It uses only what every release offers, and nothing in it expires.
import { Router } from 'express';
import { defineBean, run } from 'haricot';
import { DataSource, DataStarter } from 'haricot/data';
import * as S from 'haricot/security';
import { Routes } from 'haricot/web';

const SIXTY_YEARS = 60 * 365 * 24 * 3600;

function chain(http, remember) {
  return http
    .csrf((csrf) => csrf.ignoringRequestMatchers('/login', '/signed/login'))
    .authorizeHttpRequests((rules) => rules.anyRequest().permitAll())
    .loginThrottling((limits) => limits.byAccount({ maxFailures: 2, windowSeconds: SIXTY_YEARS }).byAddress(false))
    .rememberMe((options) => remember(options.alwaysRemember().tokenValiditySeconds(SIXTY_YEARS)))
    .build();
}

const routes = Router()
  .get('/fill', (req, res) => {
    req.session.cart = { items: new Set(['tea']), since: new Date(0) };
    req.session.save = 'for later';
    res.send(req.csrfToken());
  })
  .use((req, res) => {
    const { cart, save } = req.session;
    res.json({
      user: req.user?.username,
      authorities: req.user?.authorities,
      items: cart && [...cart.items],
      since: cart?.since,
      save: cart && save,
    });
  });

export function startApp(properties) {
  const beans = [
    defineBean(Routes, () => routes),
    defineBean(S.JdbcUserDetailsManager, (db) => new S.JdbcUserDetailsManager(db), { inject: [DataSource] }),
    defineBean(S.JdbcTokenRepositoryImpl, (db) => new S.JdbcTokenRepositoryImpl(db), { inject: [DataSource] }),
    defineBean(
      S.SecurityFilterChain,
      (http) =>
        chain(
          http.securityMatcher('/signed/**').formLogin((form) => form.loginPage('/signed/login')),
          (options) => options.key('k'.repeat(32)),
        ),
      { name: 'signed', inject: [S.HttpSecurity] },
    ),
    defineBean(
      S.SecurityFilterChain,
      (http, tokens) => chain(http.formLogin(), (options) => options.tokenRepository(tokens)),
      {
        name: 'persistent',
        inject: [S.HttpSecurity, S.JdbcTokenRepositoryImpl],
      },
    ),
  ];
  return run([S.SecurityStarter, DataStarter, ...beans], {
    args: [],
    exitOnFailure: false,
    shutdownHook: false,
    properties: {
      'server.port': 0,
      'server.address': '127.0.0.1',
      'session.timeout': `${SIXTY_YEARS}s`,
      'logging.level.root': 'error',
      ...properties,
    },
  });
}
