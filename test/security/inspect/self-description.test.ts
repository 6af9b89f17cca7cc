import { expect } from 'chai';
import { Router } from 'express';
import { explain } from 'haricot/explain';
import {
  AuthenticationProvider,
  BadCredentialsException,
  getParameter,
  HttpSecurity,
  SecurityContextHolder,
  SecurityFilterChain,
  UsernamePasswordAuthenticationFilter,
  UsernamePasswordAuthenticationToken,
} from 'haricot/security';
import { auditRoutes, trace } from 'haricot/security/inspect';
import { Routes } from 'haricot/web';
import { securedApp, user, usersOf, visit } from '../../support/secured-app.js';

class CodeStore {
  codes = new Map([['555', '1234']]);
  describe = () => ({ settings: ['codes last 5 minutes'], parts: [{ role: 'loop', object: this, contract: 'X' }] });
}

class CodeProvider extends AuthenticationProvider {
  store = new CodeStore();
  users = usersOf(user('zoe', 'TEXTER'));
  supports = () => true;

  authenticate({ name, credentials }) {
    if (this.store.codes.get(name) !== credentials) throw new BadCredentialsException();
    if (!SecurityContextHolder.context.dryRun) this.store.codes.delete(name);
    return UsernamePasswordAuthenticationToken.authenticated(name, undefined, []);
  }

  describe() {
    return {
      parts: [
        { role: 'code store', object: this.store, contract: 'CodeStore' },
        { role: 'user service', object: this.users, contract: 'UserDetailsService' },
      ],
    };
  }
}

/** It extends nothing of Haricot's, so its description is all that is known of it. */
class CodeFilter {
  async doFilter(req, res, chain) {
    if (req.method !== 'POST' || req.path !== '/code') return chain();
    await req.login(await getParameter(req, 'phone'), await getParameter(req, 'code'));
    res.redirect('/welcome');
  }

  describe() {
    return { endpoints: ['POST /code'], settings: ['4 digits'], loginFields: { username: 'phone', password: 'code' } };
  }
}

const appOf = (filter, provider = new CodeProvider()) =>
  securedApp
    .withBean(Routes, () => Router().get('/hello', (_req, res) => res.end()))
    .withBean(
      SecurityFilterChain,
      (http) =>
        http
          .authorizeHttpRequests((rules) => rules.requestMatchers('/code').hasRole('A').anyRequest().permitAll())
          .authenticationProvider(provider)
          .addFilterBefore(filter, UsernamePasswordAuthenticationFilter)
          .build(),
      { inject: [HttpSecurity] },
    );
const flatten = (nodes) => nodes.flatMap((node) => [node, ...flatten(node.children ?? [])]);
const nodesOf = async (context) => flatten((await explain(context)).sections.flatMap(({ nodes }) => nodes));
const childrenOf = (nodes, name) => nodes.find(({ label }) => label === name).children?.map(({ label }) => label);
const warningsIn = (log) => log.filter((line) => line.includes('matches no route'));

describe("a third party's login", () => {
  it('shows its parts and settings in explain', () =>
    visit(appOf(new CodeFilter()), async ({ context }) => {
      const nodes = await nodesOf(context);
      expect(childrenOf(nodes, 'CodeProvider')).to.eql(['CodeStore', 'UserDetailsService']);
      expect(childrenOf(nodes, 'CodeStore')).to.eql(['CodeStore', 'codes last 5 minutes']);
      expect(childrenOf(nodes, 'CodeFilter')).to.eql(['4 digits']);
    }));

  it('has its endpoints listed, and counted as served', async () => {
    await visit(appOf(new CodeFilter()), async ({ context, log }) => {
      const { endpoints } = await auditRoutes(context);
      expect(endpoints).to.deep.include({ endpoint: 'POST /code', filter: 'CodeFilter', chain: 'any request' });
      expect(warningsIn(log)).to.eql([]);
    });
    await visit(appOf(Object.assign(new CodeFilter(), { describe: undefined })), ({ log }) => {
      expect(warningsIn(log).join()).to.contain('/code');
    });
  });

  it('is traced through its own fields, and spends no code', () => {
    const provider = new CodeProvider();
    return visit(appOf(new CodeFilter(), provider), async ({ context }) => {
      const { login, answer } = await trace(context, { path: '/code', login: { username: '555', password: '1234' } });
      expect(login.at(-1)).to.include({ name: 'CodeProvider', ok: true });
      expect(answer).to.include({ status: 302, location: '/welcome' });
      expect(provider.store.codes.has('555')).to.equal(true);
    });
  });

  it('lends its user service to a trace as a user', () =>
    visit(appOf(new CodeFilter()), async ({ context }) => {
      expect((await trace(context, { path: '/hello', as: 'zoe' })).caller.authorities).to.eql(['ROLE_TEXTER']);
    }));

  for (const [kind, describe, shown] of [
    ['returns text', () => 'a filter', undefined],
    ['throws', () => JSON.parse('secret'), ['describe() threw SyntaxError']],
  ]) {
    it(`still starts if its describe() ${kind}`, () =>
      visit(appOf(Object.assign(new CodeFilter(), { describe })), async ({ context }) => {
        expect(childrenOf(await nodesOf(context), 'CodeFilter')).to.eql(shown);
      }));
  }
});
