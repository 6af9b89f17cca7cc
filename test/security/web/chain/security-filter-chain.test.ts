import { Agent, get } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import { Router } from 'express';
import { BasicAuthenticationFilter, SecurityContextHolder } from 'haricot/security';
import { appWith, visit } from '../../../support/secured-app.js';

describe('a filter chain', () => {
  const holder = () => SecurityContextHolder.context.authentication?.name ?? 'nobody';
  const routes = Router().get('/holder', (req, res) => res.send(holder()));

  it("keeps each request's context when a filter goes on from within another request", () => {
    const waiting = [];
    const inPairs = {
      doFilter: (req, res, chain) =>
        new Promise((resolve) => {
          if (waiting.push(() => resolve(chain())) === 2) waiting.forEach((goOn) => goOn());
        }),
    };
    return visit(
      appWith([(http) => http.httpBasic().addFilterAfter(inPairs, BasicAuthenticationFilter)], routes),
      async ({ browser }) => {
        const pages = await Promise.all(
          ['ada', 'bob'].map((name) => browser().get('/holder', { basic: `${name}:${name}-pw` })),
        );
        expect(pages.map(({ body }) => body)).to.eql(['ada', 'bob']);
      },
    );
  });

  it('leaves no context to the next request of a connection', () =>
    visit(appWith([(http) => http.securityMatcher('/x').httpBasic()], routes), async ({ url }) => {
      const agent = new Agent({ keepAlive: true, maxSockets: 1 });
      const ask = (path, auth?) =>
        new Promise((resolve) => get(url + path, { agent, auth }, (res) => resolve(text(res))));
      expect([await ask('/x', 'ada:ada-pw'), await ask('/holder')]).to.eql(['GET /x ada', 'nobody']);
      agent.destroy();
    }));

  const forgetful = {
    plain: (req, res, chain) => void chain(),
    callback: (req, res, chain) => void setImmediate(chain),
    async: async (req, res, chain) => void (await Promise.resolve(), chain()),
  };
  for (const [kind, doFilter] of Object.entries(forgetful)) {
    it(`handles a later failure when a filter (${kind}) does not return chain()`, () => {
      const failing = { doFilter: () => new Promise((_, reject) => setImmediate(reject, new Error('store is down'))) };
      const configure = (http) =>
        http
          .addFilterBefore({ doFilter }, BasicAuthenticationFilter)
          .addFilterAfter(failing, BasicAuthenticationFilter);
      return visit(appWith([configure]), async ({ browser }) =>
        expect((await browser().get('/x')).status).to.equal(500),
      );
    });
  }
});
