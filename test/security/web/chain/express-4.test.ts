import { once } from 'node:events';
import { expect } from 'chai';
import newest from 'express-4';
import oldest from 'express-4-oldest';
import { AccessDeniedException, SecurityContext, SecurityContextHolder } from 'haricot/security';
import { auditRoutes, trace } from 'haricot/security/inspect';
import { SessionStore } from 'haricot/session';
import { WebSocket, WebSocketServer } from 'ws';
import { hostOf } from '../../../../starters/security/web/chain/express-versions.js';
import { HTML } from '../../../support/browser.js';
import { useMountedSecurity } from '../../../support/mounted-security.js';
import { echo } from '../../../support/secured-app.js';

const usual = (http) =>
  http
    .authorizeHttpRequests((rules) =>
      rules
        .requestMatchers('DELETE', '/**')
        .hasRole('ADMIN')
        .requestMatchers('/admin/**')
        .hasRole('ADMIN')
        .anyRequest()
        .authenticated(),
    )
    .csrf((csrf) => csrf.disable())
    .formLogin()
    .httpBasic();
const BOB = { basic: 'bob:bob-pw' };

for (const [version, express] of Object.entries({ oldest, newest })) {
  describe(`the ${version} Express 4`, () => {
    const { start, serve, log } = useMountedSecurity();

    it('logs in under a prefix, and refuses other spellings of it', async () => {
      const { browser } = await serve(
        express()
          .use('/app', await start(usual))
          .use(echo),
      );
      expect((await browser.get('/app/x', HTML)).location).to.equal('/app/login');
      expect((await browser.post('/app/login', { form: { username: 'bob', password: 'bob-pw' } })).location).to.equal(
        '/app/x',
      );
      expect((await browser.get('/app/x')).body).to.equal('GET /app/x bob');
      expect((await browser.get('/app/admin/x')).status).to.equal(403);
      for (const path of ['/app//admin/x', '/%61pp/admin/x']) expect((await browser.get(path)).status).to.equal(400);
    });

    it('loses no rejection of a route or an error handler', async () => {
      const app = express()
        .use(await start(usual))
        .get('/denied', () => Promise.reject(new AccessDeniedException()))
        .get('/nothing', () => Promise.reject(undefined))
        .use((error, _req, _res, _next) => Promise.reject(error));
      const { browser } = await serve(app);
      expect((await browser.get('/denied', BOB)).status).to.equal(403);
      expect((await browser.get('/nothing', BOB)).status).to.equal(500);
    });

    it('responds when the session store fails', async () => {
      const security = await start(usual);
      const { browser } = await serve(express().use(security).use(echo));
      await browser.post('/login', { form: { username: 'bob', password: 'bob-pw' } });
      const fail = () => Promise.reject(new Error('down'));
      Object.assign(security.context.getBean(SessionStore), { load: fail, loadAsKept: fail });
      expect((await browser.get('/')).status).to.be.at.least(500);
    });

    it('authorizes a changed method again, and keeps the user after a foreign callback', async () => {
      const app = express()
        .use(await start(usual))
        .use((req, _res, next) => {
          req.method = req.query.as ?? req.method;
          SecurityContextHolder.run(Object.assign(new SecurityContext(), { ofRequest: true }), next);
        })
        .use((_req, res) => res.send(SecurityContextHolder.context.authentication?.name));
      const { browser } = await serve(app);
      expect((await browser.post('/x?as=DELETE', BOB)).status).to.equal(403);
      expect((await browser.post('/x', BOB)).body).to.equal('bob');
    });

    it('audits and traces routes in its own syntax, through routers and sub-apps', async () => {
      const security = await start(usual);
      let calls = 0;
      const count = () => calls++;
      const app = express()
        .get('/early', count)
        .use(security)
        .use('/admin', express().use(count).get('/users/:id(\\d+)', count))
        .use(['/teams/:team', '/v1.0'], express.Router().get('/files/*', count))
        .get('/:lang(en|fr)/:page?', count)
        .get('/colou?r', count)
        .get('*', count);
      const { routes } = await auditRoutes(security.context, { app });
      expect(routes.map(({ path, access }) => `${path} ${access.map(({ who }) => who).join()}`)).to.deep.equal([
        '/early everyone',
        "/admin/users/:id(\\d+) hasRole('ADMIN')",
        '/teams/:team/files/* authenticated',
        '/v1.0/files/* authenticated',
        '/en{/:page} authenticated',
        '/fr{/:page} authenticated',
        '/colou?r authenticated',
        "* authenticated,hasRole('ADMIN')",
      ]);
      expect((await trace(security.context, { path: '/admin/users/1', as: 'bob' })).answer.status).to.equal(403);
      expect((await trace(security.context, { path: '/admin/users/1', as: 'ada' })).answer.outcome).to.equal('app');
      expect(calls).to.equal(0);
      expect(log.join()).to.include('the route /early');
    });

    it('guards WebSockets', async () => {
      const security = await start(usual);
      const { server, url } = await serve(express().use(security));
      new WebSocketServer({ server: security.guard(server) }).on('connection', (socket, req) => {
        socket.send(req.authentication.name);
        socket.close();
      });
      expect(String(await once(new WebSocket(url, { auth: BOB.basic }), 'message').then(([data]) => data))).to.equal(
        'bob',
      );
      expect((await once(new WebSocket(url), 'error'))[0].message).to.include('401');
    });

    it('reads the host with its port, from a trusted proxy only', async () => {
      const app = express().use((req, res) => res.send(hostOf(req)));
      const { browser } = await serve(app);
      const headers = { host: 'inner:81', 'x-forwarded-host': 'outer:82, other' };
      expect((await browser.get('/', { headers })).body).to.equal('inner:81');
      app.set('trust proxy', 'loopback');
      expect((await browser.get('/', { headers })).body).to.equal('outer:82');
    });
  });
}
