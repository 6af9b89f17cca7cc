import { expect } from 'chai';
import { Router } from 'express';
import * as S from 'haricot/security';
import { appWith, user, visit } from '../../../support/secured-app.js';

const token = () => S.UsernamePasswordAuthenticationToken.authenticated(user('bob'), undefined, []);
const bcrypt = new S.BCryptPasswordEncoder(4);
const own = { encode: (raw) => raw, matches: async (raw, hash) => raw === hash };
const ENCODERS = { bcrypt, delegating: new S.DelegatingPasswordEncoder('bcrypt', { bcrypt }), 'a bean': own };

/** Each gives a chain's options and routes, for a login at `path` that `check` decides. */
const PLACES = {
  provider: (check) => ({
    chain: (http) => http.authenticationProvider({ supports: () => true, authenticate: check }),
  }),
  manager: (check) => ({ chain: (http) => http.authenticationManager({ authenticate: check }) }),
  filter: (check) => {
    class OwnFilter extends S.AbstractAuthenticationProcessingFilter {
      attemptAuthentication = check;
    }
    return { chain: (http) => http.addFilterBefore(new OwnFilter('/login'), S.UsernamePasswordAuthenticationFilter) };
  },
  route: (check) => ({
    path: '/own',
    routes: Router().post('/own', async (req, res) => res.send(await req.login(await check()).catch(() => 'refused'))),
  }),
};

function logIn({ chain = (http) => http, routes = Router(), path = '/login' }) {
  const successes = [];
  const app = appWith([(http) => chain(http.csrf((csrf) => csrf.disable()).formLogin())], routes)
    .withBean(S.PasswordEncoder, () => own)
    .withBean(S.AuthenticationEventPublisher, () => ({
      publishAuthenticationSuccess: (authentication) => void successes.push(authentication),
      publishAuthenticationFailure() {},
    }));
  let result;
  return visit(app, async ({ browser, log }) => {
    const bob = browser();
    await bob.post(path, { form: { username: 'bob', password: 'pw' } });
    result = { name: (await bob.get('/')).body.slice('GET / '.length), log: String(log), successes };
  }).then(() => result);
}

describe('a password check in a login', () => {
  for (const [place, setUp] of Object.entries(PLACES)) {
    for (const [name, encoder] of Object.entries(ENCODERS)) {
      it(`refuses the login if a ${place} does not await ${name}`, async () => {
        const hash = await encoder.encode('pw');
        const result = await logIn(setUp(() => (encoder.matches('wrong', hash) ? token() : undefined)));
        expect(result).to.deep.include({ name: 'nobody', successes: [] });
        expect(result.log.match(/nobody awaited.*unawaited-check\.test\.ts.*await encoder/g)).to.have.length(1);
      });
    }

    it(`may be consumed in any way by a ${place}`, async () => {
      const hashes = await Promise.all(Object.values(ENCODERS).map(async (each) => [each, await each.encode('pw')]));
      const check = async () => {
        for (const [encoder, hash] of hashes) {
          const matches = () => encoder.matches('pw', hash);
          const returned = async () => matches();
          const results = [await matches(), await matches().then(Boolean), await returned()];
          expect([...results, ...(await Promise.all([matches(), matches()]))]).to.eql(Array(5).fill(true));
        }
        return token();
      };
      expect((await logIn(setUp(check))).name).to.equal('bob');
    });
  }

  it('refuses a user whom a filter assigns to the context without awaiting it', async () => {
    const hash = await bcrypt.encode('pw');
    class KeyFilter {
      doFilter(req, res, chain) {
        if (bcrypt.matches('wrong', hash)) S.SecurityContextHolder.context.authentication = token();
        return chain();
      }
    }
    const chain = (http) => http.addFilterBefore(new KeyFilter(), S.UsernamePasswordAuthenticationFilter);
    await visit(appWith([chain], Router()), async ({ browser, log }) => {
      expect((await browser().get('/')).status).to.equal(500);
      expect(String(log)).to.match(/nobody awaited.*unawaited-check\.test\.ts/);
    });
  });

  it('does not count against the next provider', async () => {
    const provider = (authenticate) => ({ supports: () => true, authenticate });
    const passes = provider(() => void bcrypt.matches('a', 'b'));
    const chain = (http) => http.authenticationProvider(passes).authenticationProvider(provider(token));
    expect((await logIn({ chain })).name).to.equal('bob');
  });
});
