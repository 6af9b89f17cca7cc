import { expect } from 'chai';
import { DataSource, DataStarter } from 'haricot/data';
import { HealthIndicator, HealthStarter } from 'haricot/health';
import { SessionStore } from 'haricot/session';
import { appWith, visit } from '../support/secured-app.js';

const ROOT = '/actuator/health';
const app = (properties = {}) => appWith().withConfiguration(HealthStarter).withProperties(properties);
const withCheck = (health, properties = {}) =>
  app(properties).withBean(HealthIndicator, () => ({ name: 'mail', health }));
const statuses = (browser) =>
  Promise.all(['', '/liveness', '/readiness'].map(async (path) => (await browser().get(ROOT + path)).status));

describe('the health starter', () => {
  it('is off unless it is imported', () =>
    visit(appWith(), async ({ browser }) => expect(await statuses(browser)).to.eql([401, 401, 401])));

  it('is open to probes, with no session and no details, and opens nothing else', () =>
    visit(
      withCheck(() => ({ status: 'UP', details: { host: 'smtp' } })),
      async ({ browser }) => {
        const { body, headers } = await browser().get(`${ROOT}?probe`);
        expect(body).to.equal('{"status":"UP"}');
        expect(headers).to.include({ 'cache-control': 'no-store' }).and.not.have.property('set-cookie');
        expect((await browser().request('HEAD', ROOT)).status).to.equal(200);
        expect((await browser().get(`${ROOT}/mail`)).status).to.equal(401);
      },
    ));

  const failures = {
    'is down': () => ({ status: 'DOWN' }),
    throws: () => JSON.parse('secret'),
    hangs: () => new Promise(() => {}),
    'returns nothing': () => {},
  };
  for (const [name, health] of Object.entries(failures)) {
    it(`is live but not ready if an indicator ${name}`, () =>
      visit(withCheck(health, { 'management.endpoint.health.timeout': '20ms' }), async ({ browser }) => {
        expect(await statuses(browser)).to.eql([503, 200, 503]);
        expect((await browser().get(ROOT)).body).to.equal('{"status":"DOWN"}');
      }));
  }

  it('leaves an indicator out of readiness on request', () =>
    visit(
      withCheck(failures.throws, { 'management.endpoint.health.group.readiness.include': 'readinessState,sessions' }),
      async ({ browser }) => expect(await statuses(browser)).to.eql([503, 200, 200]),
    ));

  it('checks the database and the session store', () =>
    visit(
      app({ 'management.endpoint.health.show-details': 'always' }).withConfiguration(DataStarter),
      async ({ browser, context }) => {
        const components = async () => JSON.parse((await browser().get(ROOT)).body).components;
        expect(await components()).to.deep.include({ db: { status: 'UP' }, sessions: { status: 'UP' } });
        await context.getBean(DataSource).destroy();
        context.getBean(SessionStore).load = () => Promise.reject(new Error('gone'));
        expect(await components()).to.deep.include({ db: { status: 'DOWN' }, sessions: { status: 'DOWN' } });
      },
    ));

  it('fails its readiness while stopping, and still serves', () =>
    visit(app({ 'management.endpoint.health.shutdown-delay': '600ms' }), async ({ browser, context }) => {
      const closed = context.close();
      expect(await statuses(browser)).to.eql([503, 200, 503]);
      await closed;
    }));
});
