import express from 'express';
import { defineBean } from 'haricot';
import { PassportStarter } from 'haricot/passport';
import { HttpSecurity, secure, SecurityFilterChain } from 'haricot/security';
import { local } from './accounts.js';
import { routes } from './routes.js';

const chain = (http) =>
  http
    .passport((passport) =>
      passport.form(local, (login) => login.loginPage('/login').loginProcessingUrl('/login').defaultSuccessUrl('/me')),
    )
    .logout((logout) => logout.logoutSuccessUrl('/'))
    .csrf((csrf) => csrf.disable()) // Until the app's forms have the token.
    .build();

const app = express();
app.use(express.urlencoded({ extended: false }));
app.use(await secure([PassportStarter, defineBean(SecurityFilterChain, chain, { inject: [HttpSecurity] })]));
app.use(routes);

const server = app.listen(Number(process.env.PORT ?? 8080), '127.0.0.1', () => {
  console.log(`Listening on http://127.0.0.1:${server.address().port}/`);
});
