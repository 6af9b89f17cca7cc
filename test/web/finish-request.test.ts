import { expect } from 'chai';
import { Router } from 'express';
import { Routes, WebServer } from 'haricot/web';
import { get, outcomeOf, webRunner } from './app.js';

const withRoute = (handler, check) =>
  webRunner()
    .withBean(Routes, () => Router().get('/it', handler))
    .run((context, log) => check(context.getBean(WebServer).url, log));

const throwing = (fields) => () => {
  throw Object.assign(new Error('the reason'), fields);
};

describe('the final handler', () => {
  it('responds to a missing page with 404, in JSON where that is preferred', () =>
    withRoute(throwing({}), async (url) => {
      expect(await get(`${url}/other`)).to.include({ status: 404, body: '404 Not Found\n' });
      const { body } = await get(`${url}/other`, { headers: { accept: 'application/json' } });
      expect(JSON.parse(body)).to.eql({ status: 404, error: 'Not Found' });
    }));

  it('hides a 5xx from the client, and logs it without the query', () =>
    withRoute(throwing({ expose: true }), async (url, log) => {
      expect(await get(`${url}/it?token=hush`)).to.include({ status: 500, body: '500 Internal Server Error\n' });
      expect(log.join('\n')).to.contain('GET /it failed').and.not.contain('hush');
    }));

  it("keeps an error's own status and headers, and does not log a 4xx", () =>
    withRoute(throwing({ status: 429, expose: true, headers: { 'Retry-After': '3', Bad: '\n' } }), async (url, log) => {
      const { status, headers, body } = await get(`${url}/it`);
      expect([status, headers['retry-after'], body]).to.eql([429, '3', '429 Too Many Requests: the reason\n']);
      expect(log.join('\n')).not.to.contain('failed');
    }));

  for (const status of [200, 302, 600, 404.5, '404']) {
    it(`takes the status ${JSON.stringify(status)} for 500`, () =>
      withRoute(throwing({ status }), async (url) => expect((await get(`${url}/it`)).status).to.equal(500)));
  }

  it('leaves headers in place, except those about the body', () =>
    withRoute(
      (req, res) => {
        res.set({ 'X-Frame-Options': 'DENY', 'Content-Encoding': 'gzip', 'Content-Length': '999' });
        throw new Error();
      },
      async (url) => {
        const { headers } = await get(`${url}/it`);
        expect(headers).to.include({ 'x-frame-options': 'DENY' }).and.not.have.property('content-encoding');
      },
    ));

  it('breaks the connection when a response fails halfway', () =>
    withRoute(
      (req, res) => {
        res.write('half');
        throw new Error();
      },
      async (url) => expect(await outcomeOf(get(`${url}/it`))).to.equal('ECONNRESET'),
    ));
});
