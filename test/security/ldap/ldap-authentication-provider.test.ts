import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { BadCredentialsException, UsernamePasswordAuthenticationToken } from 'haricot/security';
import { LdapAuthenticationProvider, LdapUserDetails } from 'haricot/security/ldap';
import { BASE, MANAGER, ODD_NAMES, useDirectory } from '../../support/directory.js';

const PATTERN = { userDnPatterns: ['uid={0},ou=people'] };
const SEARCH = { userSearchBase: 'ou=people', userSearchFilter: '(uid={0})' };

describe('LdapAuthenticationProvider', function () {
  this.timeout(30_000);
  const directory = useDirectory();
  const provider = (options, source = {}) =>
    new LdapAuthenticationProvider({
      groupSearchBase: 'ou=groups',
      ...options,
      contextSource: { url: directory.url(), timeoutMillis: 20_000, ...source },
    });
  /** Resolves to the result, or to the error. */
  const login = (ldap, name = 'ada', password: unknown = 'secret') =>
    ldap.authenticate(UsernamePasswordAuthenticationToken.unauthenticated(name, password)).catch((error) => error);

  for (const [way, options] of Object.entries({ pattern: PATTERN, search: SEARCH })) {
    describe(`by ${way}`, () => {
      it("gives the directory's spelling, the groups as roles, and no password", async () => {
        const { principal, authorities, authenticated } = await login(provider(options), ' ADA ');
        expect(principal).to.be.instanceOf(LdapUserDetails);
        expect(principal).to.include({ username: 'ada', dn: `uid=ada,ou=people,${BASE}`, password: null });
        expect([authenticated, authorities]).to.deep.equal([true, ['ROLE_ADMIN', 'ROLE_USER']]);
      });

      it('refuses wrong, empty and oversized passwords and unknown names alike', async () => {
        const long = 'x'.repeat(300_000);
        for (const password of ['wrong', '', '\0', null, long])
          expect(await login(provider(options), 'ada', password)).to.be.instanceOf(BadCredentialsException);
        for (const name of ['nobody', '', ' ', 'ad*', '*', 'ada)(uid=*', '\\61da', 'ada\0', long])
          expect(await login(provider(options), name), name.slice(0, 9)).to.be.instanceOf(BadCredentialsException);
      });

      it('takes special characters in a name as text', async () => {
        for (const name of ODD_NAMES)
          expect(await login(provider(options), name, 'odd-pw')).to.deep.include({ name, authorities: ['ROLE_ODD'] });
      });
    });
  }

  it('does not let a name reach into another branch', async () => {
    expect(await login(provider(PATTERN), 'twin,ou=staff', 'twin-pw')).to.be.instanceOf(BadCredentialsException);
  });

  it('tries each pattern, and then the search', async () => {
    const userDnPatterns = ['uid={0},ou=people', 'uid={0},ou=staff,ou=people'];
    const ldap = provider({ userDnPatterns, userSearchFilter: '(mail={0})' });
    expect(await login(ldap, 'mccoy', 'pä:ss 李')).to.include({ name: 'McCoy' });
    expect(await login(ldap, 'ada@example.com')).to.include({ name: 'ada' });
  });

  it('gives one name to an entry that has two', async () => {
    expect(await login(provider(SEARCH), 'bones', 'pä:ss 李')).to.include({ name: 'McCoy' });
  });

  it('reads the name from usernameAttribute, and fails where it is missing', async () => {
    const ldap = provider({ ...SEARCH, usernameAttribute: 'MAIL' });
    expect(await login(ldap)).to.include({ name: 'ada@example.com' });
    expect(await login(ldap, 'bob')).to.include({ code: 'LDAP_NO_USERNAME' });
  });

  it('refuses a name that several entries have, and says so in the log', async () => {
    const warnings: string[] = [];
    const ldap = provider({ ...SEARCH, logger: { warn: (text) => warnings.push(text) } });
    expect(await login(ldap, 'twin', 'twin-pw')).to.be.instanceOf(BadCredentialsException);
    expect(warnings.join()).to.include('uid=twin,ou=staff').and.not.include('twin-pw');
  });

  it('searches for users and groups as the manager', async () => {
    const options = { userSearchFilter: '(uid={0})', groupSearchBase: 'ou=hidden' };
    expect(await login(provider(options), 'spy', 'spy-pw')).to.be.instanceOf(BadCredentialsException);
    expect(await login(provider(options, MANAGER), 'spy', 'spy-pw')).to.deep.include({ authorities: ['ROLE_AGENTS'] });
    expect(await login(provider(options, MANAGER), 'spy', 'manager-pw')).to.be.instanceOf(BadCredentialsException);
  });

  it('tells a wrong manager password or search base from a wrong login, and prints no password', async () => {
    const ldap = provider(SEARCH, { ...MANAGER, managerPassword: 'stale-pw' });
    const error = await login(ldap);
    expect(error.code).to.equal('LDAP_REFUSED');
    expect(error.action).to.include('managerPassword');
    expect(inspect([error, ldap], { depth: null, showHidden: true })).not.to.match(/stale-pw|secret/);
    expect((await login(provider({ ...PATTERN, groupSearchBase: 'ou=typo' }))).message).to.include(`ou=typo,${BASE}`);
  });

  it('follows the group options', async () => {
    const rolesWith = async (options) => (await login(provider({ ...PATTERN, ...options }), 'ADA')).authorities;
    expect(await rolesWith({ groupSearchSubtree: true })).to.include('ROLE_COMPILERS');
    expect(await rolesWith({ groupSearchBase: undefined })).to.deep.equal([]);
    expect(await rolesWith({ authoritiesMapper: (roles) => [`N${roles.length}`] })).to.deep.equal(['N2']);
    const posix = { groupSearchFilter: 'memberUid={1}', groupRoleAttribute: 'description', rolePrefix: 'G_' };
    expect(await rolesWith(posix)).to.deep.equal(['G_WHEEL']);
  });

  for (const way of ['ldaps', 'StartTLS']) {
    describe(`over ${way}`, () => {
      const source = () => (way === 'ldaps' ? { url: directory.tlsUrl() } : { url: directory.url(), startTls: true });

      it('logs in when the CA is trusted', async () => {
        expect(await login(provider(SEARCH, { ...source(), ...MANAGER, ca: directory.ca() }))).to.include({
          name: 'ada',
        });
      });

      it('refuses an unknown CA, and a certificate for another host', async () => {
        const unknown = await login(provider(PATTERN, source()));
        expect(unknown).to.include({ code: 'LDAP_UNAVAILABLE', status: 503 });
        expect(unknown.message).to.include('SELF_SIGNED').and.include('`ca`');
        const url = source().url.replace('127.0.0.1', 'localhost');
        expect((await login(provider(PATTERN, { ...source(), url, ca: directory.ca() }))).message).to.include(
          'ALTNAME',
        );
      });
    });
  }

  describe('on the wire', () => {
    let server;
    afterEach(() => server.close());

    /** A proxy for the directory that records what it is sent. */
    async function relay(
      serve = (socket): unknown =>
        socket.pipe(connect(directory.port(), '127.0.0.1').on('error', () => {})).pipe(socket),
    ) {
      const wire = { url: '', sent: '', closed: [] as Promise<unknown>[] };
      server = createServer((socket) => {
        wire.closed.push(new Promise((resolve) => socket.on('close', resolve)));
        serve(socket.on('error', () => {}).on('data', (data) => (wire.sent += data.toString('latin1'))));
      }).listen(0, '127.0.0.1');
      await once(server, 'listening');
      wire.url = `ldap://127.0.0.1:${server.address().port}/${BASE}`;
      return wire;
    }

    it('closes the connection after a success, a failure and an error', async () => {
      const { url, closed } = await relay();
      await login(provider(SEARCH, { url }));
      await login(provider(SEARCH, { url }), 'ada', 'wrong');
      await login(provider({ ...SEARCH, userSearchBase: 'ou=typo' }, { url }));
      await login(provider(SEARCH, { url, startTls: true }));
      await login(provider(SEARCH, { url, startTls: true, ca: directory.ca() }));
      expect(await Promise.all(closed)).to.have.length(5);
    });

    it('does not connect for an empty password, and sends a wrong one once', async () => {
      const wire = await relay();
      const ldap = provider({ ...PATTERN, ...SEARCH }, { url: wire.url });
      await login(ldap, 'ada', '');
      expect(wire.closed).to.have.length(0);
      await login(ldap, 'ada', 'wrong');
      expect(wire.sent.match(/wrong/g)).to.have.length(1);
    });

    it('sends nothing readable with StartTLS', async () => {
      const wire = await relay();
      const source = { url: wire.url, startTls: true, ca: directory.ca(), ...MANAGER };
      expect(await login(provider(SEARCH, source))).to.include({ name: 'ada' });
      expect(wire.sent).not.to.match(/secret|manager-pw|people/);
    });

    it('gives up on a directory that never responds, and hangs up', async () => {
      const { url, closed } = await relay(() => {});
      for (const source of [{ url }, { url, startTls: true }, { url: url.replace('ldap', 'ldaps') }]) {
        const error = await login(provider(PATTERN, { ...source, timeoutMillis: 100 }));
        expect(error).to.include({ status: 503 });
        expect(error.message).to.include('no response in 100 ms');
      }
      await Promise.all(closed);
    });

    it('takes a broken connection for an outage', async () => {
      const { url } = await relay((socket) => socket.on('data', () => socket.destroy()));
      expect(await login(provider(PATTERN, { url }))).to.include({ code: 'LDAP_UNAVAILABLE', status: 503 });
    });
  });

  const FAULTS: [string, object, object?][] = [
    ['no way to find users', {}],
    ['without userSearchFilter', { ...PATTERN, userSearchBase: 'ou=people' }],
    ['not a DN with {0}', { userDnPatterns: ['uid=ada'] }],
    ['not a DN with {0}', { userDnPatterns: ['{0}'] }],
    ['not a filter with {0}', { userSearchFilter: '(uid=ada)' }],
    ['not a filter with {0}', { userSearchFilter: '(&(uid={0})' }],
    ['not a filter with {0} or {1}', { ...PATTERN, groupSearchFilter: '(member={2})' }],
    [
      'nowhere to search',
      { ...PATTERN, groupSearchBase: '', groupSearchFilter: 'member={0}' },
      { url: 'ldap://127.0.0.1' },
    ],
    ['missing or malformed', PATTERN, { url: undefined }],
    ['missing or malformed', PATTERN, { url: 'ldap://me:hunter2@127.0.0.1' }],
    ['only one of managerDn', PATTERN, { ...MANAGER, managerPassword: '' }],
    ['startTls is set', PATTERN, { url: 'ldaps://127.0.0.1', startTls: true }],
    ['no option "startTLS"', PATTERN, { startTLS: true }],
    ['has no TLS', PATTERN, { ca: 'x' }],
    ['no PEM certificate', PATTERN, { startTls: true, ca: 'ca.pem' }],
    ['timeoutMillis is 0', PATTERN, { timeoutMillis: 0 }],
  ];
  it('refuses options that cannot work when it is created', () => {
    for (const [text, options, source] of FAULTS)
      expect(() => provider(options, source))
        .to.throw(text)
        .with.property('message')
        .that.does.not.include('hunter2');
  });

  it('warns of passwords that would leave the machine unencrypted', () => {
    const warnings: string[] = [];
    const logger = { warn: (text) => warnings.push(text) };
    // Creating a provider connects to nothing.
    for (const url of ['ldap://a.invalid', 'ldaps://b.invalid', 'ldap://[::1]'])
      provider({ ...PATTERN, logger }, { url });
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.include('ldap://a.invalid');
  });
});
