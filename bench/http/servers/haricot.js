import { defineBean, run } from '../../../dist/src/index.js';
import * as security from '../../../dist/starters/security/index.js';
import { Routes, WebServer } from '../../../dist/starters/web/index.js';
import { announce, express, HASH, options, serve } from './harness.js';

// The native bcrypt is among Haricot's development packages, and a user's app has it only by choice.
if (!options.nativeBcrypt) {
  const Module = process.getBuiltinModule('node:module');
  const resolve = Module._resolveFilename;
  Module._resolveFilename = (name, ...rest) => resolve(name === 'bcrypt' ? 'bcrypt-is-not-installed' : name, ...rest);
}

const { HttpSecurity, SecurityFilterChain, SecurityStarter, User, UserDetailsService, secure } = security;
const routes = express.Router().get('/hello', (req, res) => res.send(`Hello, ${req.authentication.name}`));

// Any name is a user. `plain` makes a hundred thousand logins quick, where their sessions are what is measured.
const password = options.plain ? '{noop}secret' : `{bcrypt}${HASH}`;
const loadUserByUsername = (name) => User.withUsername(name).password(password).roles('USER').build();
const beans = [SecurityStarter, defineBean(UserDetailsService, () => ({ loadUserByUsername }))];

/** The default chain, with rules of several shapes in front of the one that the request meets. */
function chain(http) {
  const patterns = [(n) => `/area${n}/**`, (n) => `/api/v1/thing${n}/{id}`, (n) => `/files/${n}/*.pdf`];
  return http
    .authorizeHttpRequests((rules) => {
      for (let n = 1; n < options.rules; n++) rules.requestMatchers(patterns[n % 3](n)).hasRole('ADMIN');
      rules.anyRequest().authenticated();
    })
    .formLogin()
    .httpBasic()
    .build();
}
if (options.rules) beans.push(defineBean(SecurityFilterChain, chain, { inject: [HttpSecurity] }));

// With a decoder and no chain, every request needs a bearer token.
if (options.publicKey) {
  const { JoseJwtDecoder, JwtStarter } = await import('../../../dist/starters/security/jwt/index.js');
  beans.push(
    JwtStarter,
    defineBean(security.JwtDecoder, () => JoseJwtDecoder.withPublicKey(options.publicKey)),
  );
}

if (options.mounted) {
  await serve(express().use(await secure(beans), routes));
} else {
  beans.push(defineBean(Routes, () => routes));
  const properties = { 'server.port': 0, 'server.address': '127.0.0.1', ...options.properties };
  announce((await run(beans, { properties })).getBean(WebServer).port);
}
