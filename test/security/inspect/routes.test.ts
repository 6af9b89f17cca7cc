import { expect } from 'chai';
import express, { Router } from 'express';
import { auditRoutes } from 'haricot/security/inspect';
import { appWith, echo, visit } from '../../support/secured-app.js';

const fail = () => expect.fail('A handler ran.');
const rows = ({ routes }) =>
  routes.map(({ method, path, access, flags }) => [`${method} ${path}`, ...access.map(({ who }) => who), ...flags]);
const rules = (configure) => (http) => http.authorizeHttpRequests(configure);

describe('auditRoutes', () => {
  it('finds nested routers, sub-apps, expressions and static files', () => {
    const shop = express().use('/v1', express().get('/items{/:id}', fail));
    const routes = Router()
      .use('/admin', Router().use('/:team', Router().post('/users', fail)))
      .use('/shop', shop)
      .get(/^\/admin\/(\d+)$/, fail)
      .use('/files', express.static('docs'));
    const chain = rules((all) => all.requestMatchers('/admin/**').hasRole('ADMIN').anyRequest().permitAll());
    return visit(appWith([chain], routes), async ({ context }) => {
      const audit = await auditRoutes(context);
      expect(rows(audit)).to.eql([
        ['POST /admin/:team/users', "hasRole('ADMIN')"],
        ['GET /shop/v1/items{/:id}', 'everyone'],
        ['GET /^\\/admin\\/(\\d+)$/', "hasRole('ADMIN')"],
        ['GET /files/{*path}', 'everyone'],
      ]);
      expect(audit.ok).to.equal(true);
    });
  });

  it('gives each rule that a parameter or a method can lead to', () => {
    const chain = rules((all) => {
      all.requestMatchers('/users/root').denyAll();
      all.requestMatchers('DELETE', '/notes').hasRole('ADMIN');
      all.anyRequest().authenticated();
    });
    return visit(appWith([chain], Router().get('/users/:name', fail).all('/notes', fail)), async ({ context }) => {
      expect(rows(await auditRoutes(context))).to.deep.include.members([
        ['GET /users/:name', 'authenticated', 'nobody'],
        ['GET /notes', 'authenticated'],
        ['DELETE /notes', "hasRole('ADMIN')"],
      ]);
    });
  });

  it('gives the rule for a parameter that is neither a word nor a number', () => {
    const chain = rules((all) => all.requestMatchers('/users/{name:\\w+}').hasRole('ADMIN').anyRequest().permitAll());
    return visit(appWith([chain], Router().get('/users/:name', echo)), async ({ context, browser }) => {
      const audit = await auditRoutes(context);
      expect(rows(audit)).to.eql([['GET /users/:name', "hasRole('ADMIN')", 'everyone']]);
      expect((await browser().get(audit.routes[0].access[1].example)).status).to.equal(200);
    });
  });

  it('gives a rule that only a query leads to', () => {
    const chain = rules((all) =>
      all
        .requestMatchers(/.*\?preview/)
        .permitAll()
        .anyRequest()
        .authenticated(),
    );
    return visit(appWith([chain], Router().get('/notes', echo)), async ({ context, browser }) => {
      expect((await browser().get('/notes?preview')).status).to.equal(200);
      expect(rows(await auditRoutes(context))).to.eql([['GET /notes', 'authenticated', 'everyone']]);
    });
  });

  describe('where a function matches a request without headers', () => {
    const withoutKey = (req) => !req.get('x-key');
    const auditOf = (chain) =>
      visit(appWith([chain], Router().get('/notes', echo)), async ({ context, browser }) => ({
        audit: await auditRoutes(context),
        status: (await browser().get('/notes', { headers: { 'x-key': '1' } })).status,
      }));

    it('also gives the rule that other requests get', async () => {
      const chain = rules((all) => all.requestMatchers(withoutKey).denyAll().anyRequest().permitAll());
      const { audit, status } = await auditOf(chain);
      expect([status, rows(audit)]).to.eql([200, [['GET /notes', 'nobody', 'everyone']]]);
      expect(audit.routes[0].access[1].note).to.equal('only where withoutKey does not match');
    });

    it('flags that other requests have no chain', async () => {
      const { audit, status } = await auditOf((http) =>
        http.securityMatcher(withoutKey).authorizeHttpRequests((all) => all.anyRequest().denyAll()),
      );
      expect([status, rows(audit)]).to.eql([200, [['GET /notes', 'nobody', 'everyone', 'no-chain']]]);
    });

    it('does not flag that other requests are denied', async () => {
      const { audit, status } = await auditOf(rules((all) => all.requestMatchers(withoutKey).permitAll()));
      expect([status, rows(audit)]).to.eql([403, [['GET /notes', 'everyone']]]);
    });
  });

  it('flags routes without a chain or a rule, and rules that never match', () => {
    const chain = (http) =>
      http.securityMatcher('/api/**').authorizeHttpRequests((all) => {
        all.requestMatchers('/api/a/**').permitAll();
        all.requestMatchers('/api/a/secret', '/elsewhere').denyAll();
      });
    return visit(appWith([chain], Router().get(['/open', '/api/b'], fail)), async ({ context }) => {
      const audit = await auditRoutes(context);
      expect(rows(audit)).to.eql([
        ['GET /open', 'everyone', 'no-chain'],
        ['GET /api/b', 'nobody', 'no-rule'],
      ]);
      expect(audit.deadRules.map(({ rule }) => rule)).to.eql(['/api/a/secret: denyAll', '/elsewhere: denyAll']);
      expect(audit.ok).to.equal(false);
    });
  });
});
