import { expect } from 'chai';
import { run } from 'haricot';
import { WebServer } from 'haricot/web';
import { ApiRoutes } from '../../samples/api/api-routes.js';
import { Captchas } from '../../samples/api/captcha/captchas.js';
import { SecurityConfig } from '../../samples/api/security-config.js';
import { ON_LOOPBACK } from '../support/app-process.js';
import { Browser } from '../support/browser.js';

describe('the sample api', function () {
  this.timeout(60_000);
  const warnings = [];
  const answers = new Map<string, string>();
  let context, captchas;

  before(async () => {
    const keep = (_fields, line) => warnings.push(line);
    const logger = { debug() {}, info() {}, warn: keep, error: keep };
    const options = { args: ON_LOOPBACK, logger, exitOnFailure: false, shutdownHook: false };
    context = await run([SecurityConfig, ApiRoutes], options);
    // The test cannot read an image, so it notes each answer as it is issued.
    captchas = context.getBean(Captchas);
    captchas.issue = (now) => {
      const captcha = Captchas.prototype.issue.call(captchas, now);
      answers.set(captcha.id, captcha.answer);
      return captcha;
    };
  });
  after(() => context?.close());

  const browser = () => new Browser(context.getBean(WebServer).url);
  const answer = ({ status, body }) => [status, JSON.parse(body)];
  const post = (client, path, options = {}) =>
    client.post(path, { ...options, headers: { 'x-xsrf-token': client.cookies.get('XSRF-TOKEN') } });

  async function solved(client) {
    const { id } = JSON.parse((await client.get('/api/captcha')).body);
    return { captchaId: id, captcha: answers.get(id) };
  }

  async function login(client, name, changes = {}, as = 'json') {
    const fields = { email: `${name}@example.com`, password: `${name}-secret`, ...(await solved(client)), ...changes };
    return answer(await post(client, '/api/login', { [as]: fields }));
  }

  it('starts without a warning', () => expect(warnings).to.deep.equal([]));

  for (const as of ['json', 'form']) {
    it(`logs in by ${as}, and out`, async () => {
      const ada = browser();
      expect(answer(await ada.get('/api/me'))).to.deep.equal([401, { error: 'login_required' }]);
      expect(await login(ada, 'ada', {}, as)).to.deep.equal([200, { name: 'ada', authorities: ['ROLE_ADMIN'] }]);
      expect(answer(await ada.get('/api/me'))).to.deep.equal([200, { name: 'ada', admin: true }]);
      expect(answer(await ada.post('/api/logout'))).to.deep.equal([403, { error: 'forbidden' }]);
      expect(answer(await post(ada, '/api/logout'))).to.deep.equal([200, { loggedOut: true }]);
      expect((await ada.get('/api/me')).status).to.equal(401);
    });
  }

  it('rejects a wrong password and an unknown address alike', async () => {
    for (const changes of [{ password: 'wrong' }, { email: 'eve@example.com' }, { email: {} }])
      expect(await login(browser(), 'ada', changes)).to.deep.equal([401, { error: 'bad_credentials' }]);
  });

  it('sends a captcha as pixels only', async () => {
    const { id, image, ...rest } = JSON.parse((await browser().get('/api/captcha')).body);
    const png = Buffer.from(image.replace('data:image/png;base64,', ''), 'base64').toString('latin1');
    expect(rest).to.deep.equal({});
    expect(png).to.match(/^.PNG[^]*IHDR[^]*IDAT[^]*IEND/);
    expect(png).not.to.include(answers.get(id));
  });

  it('rejects a captcha that is missing, wrong, used or expired', async () => {
    const client = browser();
    const [used, missed] = [await solved(client), await solved(client)];
    expect((await login(client, 'ada', used))[0]).to.equal(200);
    const old = captchas.issue(Date.now() - 121_000);
    const expired = { email: 'ada@example.com', password: 'ada-secret', captchaId: old.id, captcha: old.answer };
    const refusal = [401, { error: 'bad_captcha' }];
    expect(answer(await post(client, '/api/login', { json: expired }))).to.deep.equal(refusal);
    for (const changes of [{ captchaId: undefined, captcha: undefined }, used, { ...missed, captcha: 'x' }, missed])
      expect(await login(client, 'ada', changes)).to.deep.equal(refusal);
  });

  it('shows notes to their owner and to an admin', async () => {
    const [ada, bob] = [browser(), browser()];
    await login(ada, 'ada');
    await login(bob, 'bob');
    expect((await bob.get('/api/users/bob/notes')).status).to.equal(200);
    expect((await ada.get('/api/users/bob/notes')).status).to.equal(200);
    expect(answer(await bob.get('/api/users/ada/notes'))).to.deep.equal([403, { error: 'forbidden' }]);
    expect((await browser().get('/api/users/anonymousUser/notes')).status).to.equal(401);
  });

  it('ends the oldest of four sessions', async () => {
    const [oldest, ...others] = [browser(), browser(), browser(), browser()];
    for (const client of [oldest, ...others]) await login(client, 'bob');
    expect(answer(await oldest.get('/api/me'))).to.deep.equal([401, { error: 'session_expired' }]);
    for (const client of others) expect((await client.get('/api/me')).status).to.equal(200);
  });

  it('allows the preflight request of its front end only', async () => {
    const preflight = (origin) =>
      browser().request('OPTIONS', '/api/login', { headers: { origin, 'access-control-request-method': 'POST' } });
    const { headers } = await preflight('http://localhost:5173');
    expect(headers).to.include({ 'access-control-allow-origin': 'http://localhost:5173' });
    expect((await preflight('https://other.example')).status).to.equal(403);
  });

  it('ignores /health, and keeps /ops for operators', async () => {
    const health = await browser().get('/health');
    expect(health.status).to.equal(200);
    expect(health.headers).not.to.have.property('x-frame-options');
    expect((await browser().get('/ops/uptime', { basic: 'ops:ops-secret' })).status).to.equal(200);
    expect((await browser().get('/ops/uptime', { basic: 'ada:ada-secret' })).status).to.equal(401);
  });
});
