import serverlessExpress from '@codegenie/serverless-express';
import { expect } from 'chai';
import express5 from 'express';
import express4 from 'express-4';
import serverlessHttp from 'serverless-http';
import { useMountedSecurity } from '../../../support/mounted-security.js';

const adapters = { 'serverless-http': serverlessHttp, 'serverless-express': (app) => serverlessExpress({ app }) };

for (const [name, adapt] of Object.entries(adapters)) {
  describe(name, () => {
    const { start } = useMountedSecurity();

    for (const [version, express] of Object.entries({ 4: express4, 5: express5 })) {
      for (const parser of ['before', 'after']) {
        it(`logs in and posts a form on Express ${version}, with a parser ${parser} security`, async () => {
          const security = await start((http) =>
            http.authorizeHttpRequests((rules) => rules.anyRequest().authenticated()).formLogin(),
          );
          const both = [express.urlencoded({ extended: false }), security];
          const app = express()
            .use(parser === 'before' ? both : both.reverse())
            .get('/token', (req, res) => res.send(req.csrfToken()))
            .post('/notes', (req, res) => res.send(`${req.user.username} ${req.body.text}`));
          const handler = adapt(app);
          let cookies = [];
          const send = async (method, rawPath, form?) => {
            const response = await handler(
              {
                version: '2.0',
                rawPath,
                rawQueryString: '',
                cookies,
                headers: { host: 'app.example', ...(form && { 'content-type': 'application/x-www-form-urlencoded' }) },
                body: form && String(new URLSearchParams(form)),
                requestContext: { http: { method, path: rawPath, sourceIp: '127.0.0.1' } },
              },
              {},
            );
            const lines = [response.cookies ?? [], response.headers['set-cookie'] ?? []].flat();
            if (lines.length > 0) cookies = lines.map((line) => line.split(';')[0]);
            return response;
          };

          const [, _csrf] = /name="_csrf"[^>]*value="([^"]+)/.exec((await send('GET', '/login')).body);
          expect(
            (await send('POST', '/login', { username: 'bob', password: 'bob-pw', _csrf })).headers.location,
          ).to.equal('/');
          const token = (await send('GET', '/token')).body;
          expect((await send('POST', '/notes', { text: 'é', _csrf: token })).body).to.equal('bob é');
          expect((await send('POST', '/notes', {})).statusCode).to.equal(403);
        });
      }
    }
  });
}
