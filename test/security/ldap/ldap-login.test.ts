import { expect } from 'chai';
import { Router } from 'express';
import { Autowired, Configuration } from 'haricot';
import { AuthenticationManagerBuilder, AuthenticationProvider, EnableGlobalAuthentication } from 'haricot/security';
import { LdapAuthenticationProvider, LdapUserDetails } from 'haricot/security/ldap';
import { Routes } from 'haricot/web';
import { useSample } from '../../samples/use-sample.js';
import { Browser } from '../../support/browser.js';
import { MANAGER, useDirectory } from '../../support/directory.js';
import { securedApp, visit } from '../../support/secured-app.js';
import { useRedis } from '../../support/services.js';

describe('an LDAP login', function () {
  this.timeout(120_000);
  const directory = useDirectory();
  const app = securedApp.withBean(Routes, () =>
    Router().get('/', ({ authentication }, res) =>
      res.send(
        `${authentication.name} ${authentication.authorities} ${authentication.principal instanceof LdapUserDetails}`,
      ),
    ),
  );
  const withBean = app.withBean(
    AuthenticationProvider,
    () =>
      new LdapAuthenticationProvider({
        contextSource: { url: directory.url() },
        userDnPatterns: ['uid={0},ou=people'],
        groupSearchBase: 'ou=groups',
      }),
  );

  it('is set up by auth.ldapAuthentication()', () => {
    @Configuration()
    @EnableGlobalAuthentication()
    class Users {
      @Autowired({ inject: [AuthenticationManagerBuilder] })
      configure(auth: AuthenticationManagerBuilder) {
        auth
          .ldapAuthentication()
          .contextSource()
          .url(directory.url())
          .startTls()
          .ca(directory.ca())
          .timeoutMillis(20_000)
          .managerDn(MANAGER.managerDn)
          .managerPassword(MANAGER.managerPassword)
          .and()
          .userSearchBase('ou=hidden')
          .userSearchFilter('(uid={0})')
          .groupSearchBase('')
          .groupSearchSubtree()
          .groupSearchFilter('(uniqueMember={0})')
          .groupRoleAttribute('cn')
          .rolePrefix('G_');
      }
    }
    return visit(app.withConfiguration(Users), async ({ browser }) => {
      const spy = browser();
      expect(await spy.login('spy', '')).to.include({ location: '/login?error' });
      expect(await spy.login('SPY', 'spy-pw')).to.include({ location: '/' });
      expect(await spy.get('/')).to.include({ body: 'spy G_AGENTS true' });
    });
  });

  it('responds with 503 while the directory is down, and works again after', () =>
    visit(withBean, async ({ browser, log }) => {
      await directory.stop();
      try {
        expect(await browser().login('ada', 'secret')).to.include({ status: 503 });
        expect(await browser().get('/', { basic: 'ada:secret' })).to.include({ status: 503 });
      } finally {
        await directory.start();
      }
      expect(await browser().get('/', { basic: 'ada:secret' })).to.include({ status: 200 });
      expect(JSON.stringify(log))
        .to.include('ECONNREFUSED')
        .and.not.match(/secret|generated security password/);
    }));

  describe('with shared sessions', () => {
    const redis = useRedis();

    it('keeps the class of its principal', async () =>
      visit(
        withBean.withProperties({ 'session.store': 'redis', 'session.redis.url': await redis.newDatabase() }),
        async ({ browser }) => {
          const bob = browser();
          await bob.login('bob', 'secret');
          expect(await bob.get('/')).to.include({ body: 'bob ROLE_USER true' });
        },
      ));
  });

  describe('in the sample', () => {
    const start = useSample('ldap');

    it('shows the principal', async () => {
      const sample = start(`--directory.url=${directory.url()}`);
      const { body } = await new Browser(await sample.url()).get('/', { basic: 'ada:secret' });
      expect(JSON.parse(body)).to.deep.include({ username: 'ada', authorities: ['ROLE_ADMIN', 'ROLE_USER'] });
    });
  });
});
