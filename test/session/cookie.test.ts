import { expect } from 'chai';
import { parseCookie } from 'cookie';
import fc from 'fast-check';
import { SessionCookie } from '../../starters/session/request/session-cookie.js';
import { sessionRunner, withSessions } from './app.js';

const write = (req) => (req.session.n = 1);
const HTTPS = { 'x-forwarded-proto': 'https' };
const warnings = (log) => log.filter((line) => line.includes('X-Forwarded-Proto'));

describe('the session cookie', () => {
  it('follows its properties', () => {
    const properties = {
      'session.cookie.name': 'sid',
      'session.cookie.secure': 'true',
      'session.cookie.same-site': 'strict',
      'session.cookie.path': '/shop',
      'session.cookie.domain': 'example.test',
    };
    return withSessions({ properties }, async ({ ada }) => {
      const { setCookie } = await ada.visit(write);
      expect(setCookie).to.equal(`sid=${ada.id}; Domain=example.test; Path=/shop; HttpOnly; Secure; SameSite=Strict`);
      expect(await ada.read((req) => req.session.n)).to.equal(1);
    });
  });

  it('is found in any header as the cookie package finds it', () => {
    const names = ['SESSION', 'a.b', '$x(+'];
    const piece = fc.constantFrom(...names, 'XSESSION', 'aXb', ';', '; ', '=', '=', ' ', '\t', '\xa0', 'v', '"');
    const same = fc.property(fc.constantFrom(...names), fc.array(piece, { size: 'medium' }), (name, pieces) => {
      const cookie = pieces.join('');
      const expected = cookie.split(';').flatMap((pair) => parseCookie(pair)[name] || []);
      expect(new SessionCookie({ name }).read({ headers: { cookie } })).to.eql(expected);
    });
    fc.assert(same, { seed: 6265, numRuns: 3000 });
  });

  it('is found in linear time', () => {
    const blanks = ' '.repeat(500_000);
    const cookie = `${blanks}x;${blanks}SESSION${blanks}x;SESSION=${blanks}a${blanks}b${blanks}`;
    expect(new SessionCookie({ name: 'SESSION' }).read({ headers: { cookie } })[0]).to.have.length(blanks.length + 2);
  });

  it('is Secure behind a trusted proxy', () =>
    withSessions({ properties: { 'server.forward-headers-strategy': 'native' } }, async ({ ada, log }) => {
      expect((await ada.visit(write, HTTPS)).setCookie).to.contain('; Secure');
      expect(warnings(log)).to.eql([]);
    }));

  it('is not Secure behind an untrusted proxy, with one warning', () =>
    withSessions({}, async ({ visitor, log }) => {
      for (const who of [visitor(), visitor()])
        expect((await who.visit(write, HTTPS)).setCookie).not.to.contain('Secure');
      expect(warnings(log)).to.have.length(1);
      expect(warnings(log)[0]).to.contain('server.trust-proxy');
    }));

  it('means nothing to another context', () =>
    withSessions({}, ({ ada }) =>
      withSessions({}, async ({ ada: elsewhere }) => {
        await ada.visit(write);
        elsewhere.cookie = ada.cookie;
        expect(await elsewhere.read((req) => req.session)).to.eql({});
      }),
    ));

  for (const [properties, message] of [
    [{ 'session.cookie.name': 'my session' }, 'session.cookie.name'],
    [{ 'session.cookie.path': 'shop' }, 'with a slash'],
    [{ 'session.cookie.same-site': 'none', 'session.cookie.secure': 'false' }, 'SameSite=None'],
    [{ 'session.timeout': '0s' }, 'longer than zero'],
    [{ 'session.store': 'floppy' }, 'memory'],
  ]) {
    it(`refuses ${JSON.stringify(properties)} at start-up`, async () => {
      expect((await sessionRunner().withProperties(properties).failure()).message).to.contain(message);
    });
  }
});
