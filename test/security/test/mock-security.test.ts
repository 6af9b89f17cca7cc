import { expect } from 'chai';
import { build } from 'esbuild';
import express, { Router } from 'express';
import { secure, SecurityContextHolder, User } from 'haricot/security';
import { mockSecurity, withMockUser } from 'haricot/security/test';
import request from 'supertest';
import { root } from '../../../scripts/set-up.js';
import { appWith, echo, visit } from '../../support/secured-app.js';

const current = () => SecurityContextHolder.context.authentication;

describe('withMockUser', () => {
  it('holds across awaits, for its own action only', async () => {
    const later = async () => (await Promise.resolve(), current()?.name);
    expect(await Promise.all([withMockUser('ada', later), withMockUser(later), later()])).to.eql([
      'ada',
      'user',
      undefined,
    ]);
  });

  it('takes roles, authorities, fields and whole users', () => {
    const of = (user) => withMockUser(user, current)!;
    expect(of('ada').authorities).to.eql(['ROLE_USER']);
    expect(of({ roles: ['ADMIN'], authorities: ['read'] }).authorities).to.eql(['ROLE_ADMIN', 'read']);
    expect(of({ authorities: [] }).authorities).to.eql([]);
    expect(of({ username: 'ada', id: 7 }).principal).to.include({ username: 'ada', id: 7 });
    expect(of(User.withUsername('bob').password('x').roles('A').build())).to.deep.include({
      name: 'bob',
      authorities: ['ROLE_A'],
    });
    expect(() => of({ roles: ['ROLE_ADMIN'] })).to.throw('starts with ROLE_');
    expect(() => withMockUser('ada')).to.throw('nothing to run');
  });
});

describe('mockSecurity', () => {
  const routes = Router().get('/claims', (req, res) => res.json(req.authentication!.principal.claims));
  const rules = (http) =>
    http.httpBasic().authorizeHttpRequests((rules) => rules.anyRequest().hasAnyAuthority('ROLE_ADMIN', 'SCOPE_write'));
  const admin = { username: 'eve', roles: ['ADMIN'] };
  const chains = {
    'with sessions': rules,
    'with a session limit': (http) => rules(http).sessionManagement((sessions) => sessions.maximumSessions(1)),
    'that is stateless': (http) =>
      rules(http).sessionManagement((sessions) => sessions.sessionCreationPolicy('stateless')),
    'for a single-page app': (http) => rules(http).csrf((csrf) => csrf.spa()),
  };

  for (const [name, chain] of Object.entries(chains)) {
    it(`sends users, CSRF tokens and JWTs to a chain ${name}`, () =>
      visit(appWith([chain], routes), async ({ url, context }) => {
        const { headers } = mockSecurity(context);
        const post = (mock) => request(url).post('/x').set(headers(mock));
        await post({ user: admin, csrf: true }).expect(200, 'POST /x eve');
        await post({ user: admin }).expect(403);
        await post({ user: 'bob', csrf: true }).expect(403);
        await post({ csrf: true }).expect(401);
        await post({ jwt: { claims: { sub: 'job', scope: 'read write' } } }).expect(200, 'POST /x job');
        await post({ jwt: { claims: { scp: ['read'] } } }).expect(403);
        const jwt = { claims: { tenant: 'a' }, authorities: ['ROLE_ADMIN'] };
        const response = await fetch(`${url}/claims`, { headers: headers({ jwt }) });
        expect(await response.json()).to.eql({ sub: 'user', tenant: 'a' });
        expect(response.headers.getSetCookie().filter((line) => !line.startsWith('XSRF'))).to.eql([]);
        await request(url).get('/x').expect(401);
      }));
  }

  it('works for an Express app of its own', async () => {
    const security = await secure([], { properties: { 'logging.level.root': 'error' } });
    const { headers } = mockSecurity(security.context);
    const sent = request(express().use(security, echo))
      .post('/x')
      .set(headers({ user: 'eve', csrf: true }));
    await sent
      .expect(200, 'POST /x eve')
      .then(security.close, async (error) => (await security.close(), Promise.reject(error)));
  });

  it('gives a ticket that is good once, and means nothing to an app that was not named', () =>
    visit(appWith([rules]), (tested) =>
      visit(appWith([rules]), async (production) => {
        const headers = mockSecurity(tested.context).headers({ user: admin, csrf: true });
        await request(production.url).get('/x').set(headers).expect(401);
        await request(production.url).post('/x').auth('ada', 'ada-pw').set(headers).expect(403);
        await request(tested.url).get('/x').set(headers).expect(200);
        await request(tested.url).get('/x').set(headers).expect(500);
        expect(tested.log.join()).to.include('used before');
      }),
    ));

  it('names a mistake', () =>
    visit(appWith(), ({ context }) => {
      const { headers } = mockSecurity(context);
      expect(() => headers({ user: 'ada', jwt: {} })).to.throw('both a user and a jwt');
      expect(() => headers({ user: 'ada', roles: ['ADMIN'] })).to.throw('cannot have roles');
      expect(() => mockSecurity(express())).to.throw('no context');
    }));

  it("is out of the reach of every import of 'haricot/security'", async () => {
    const { metafile } = await build({
      absWorkingDir: root,
      entryPoints: ['starters/security/index.ts'],
      bundle: true,
      packages: 'external',
      platform: 'node',
      format: 'esm',
      write: false,
      metafile: true,
      logLevel: 'silent',
    });
    const files = Object.keys(metafile.inputs);
    expect(files).to.include('starters/security/web/chain/filter-chain-proxy.ts');
    expect(files.filter((file) => /security\/(test|inspect\/trace)\//.test(file))).to.eql([]);
  });
});
