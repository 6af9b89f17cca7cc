import { expect } from 'chai';
import { Router } from 'express';
import { appWith, visit } from '../../../support/secured-app.js';

describe('the default headers', () => {
  it('are on pages, refusals and routes alike', () =>
    visit(appWith(), async ({ browser }) => {
      const ada = browser();
      for (const page of [ada.get('/login'), ada.get('/x'), ada.post('/x'), ada.get('/x', { basic: 'ada:ada-pw' })]) {
        const { headers } = await page;
        expect(headers).to.include({ 'x-frame-options': 'DENY', 'x-content-type-options': 'nosniff', expires: '0' });
        expect(headers).not.to.have.property('strict-transport-security');
      }
    }));

  it("leave a route's own caching to the browser", () => {
    const routes = Router().get('/x', (req, res) => res.writeHead(200, { 'Cache-Control': 'max-age=60' }).end());
    return visit(appWith([], routes), async ({ browser }) => {
      const { headers } = await browser().get('/x', { basic: 'ada:ada-pw' });
      expect([headers['cache-control'], headers.pragma]).to.eql(['private, max-age=60', undefined]);
    });
  });
});
