import { expect } from 'chai';
import express from 'express';
import { UrlBasedCorsConfigurationSource } from 'haricot/security';
import { appWith, visit } from '../../../support/secured-app.js';

const NAVIGATION = { accept: 'text/html', 'sec-fetch-mode': 'navigate' };
const source = new UrlBasedCorsConfigurationSource().registerCorsConfiguration('/**', {
  allowedOrigins: ['https://partner.example'],
});
const routes = express.Router().get('/unsaved', (req, res) => {
  Object.assign(req.session, { tooLarge: 'x'.repeat(5_000_000) });
  res.send('saved');
});
const app = appWith([(http) => http.cors((cors) => cors.configurationSource(source))], routes);

describe('a navigation gets a page', () => {
  it('when CORS rejects it', () =>
    visit(app, async ({ browser }) => {
      const { status, body } = await browser().post('/', { headers: { ...NAVIGATION, origin: 'https://b.example' } });
      expect(status).to.equal(403);
      expect(body).to.include('<h1>Access denied').and.include('Invalid CORS request');
    }));

  it('when its session cannot be saved', () =>
    visit(app, async ({ browser }) => {
      const { status, body } = await browser().get('/unsaved', { headers: NAVIGATION });
      expect(status).to.equal(413);
      expect(body).to.include('<h1>Too much data');
    }));
});
