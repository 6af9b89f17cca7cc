import { expect } from 'chai';
import { hasIpAddress } from 'haricot/security';
import { appWith, visit } from '../../../support/secured-app.js';

describe('hasIpAddress', () => {
  const ranges = {
    '10.0.0.0/8': [
      ['10.255.0.1', '::ffff:10.0.0.1', '::ffff:a00:1'],
      ['11.0.0.1', '::a00:1', '10.0.0.1:80', 'unknown', undefined],
    ],
    '192.168.1.7': [['192.168.1.7'], ['192.168.1.70']],
    '192.168.1.7/24': [['192.168.1.1'], ['192.168.2.7']],
    '0.0.0.0/0': [['192.0.2.1'], ['::1']],
    'fd00::/8': [['FD12::1'], ['fe80::1', '10.0.0.1']],
    '::1': [['0:0:0:0:0:0:0:1'], ['127.0.0.1']],
    '::ffff:10.0.0.0/104': [['10.0.0.1'], ['11.0.0.1']],
  };
  for (const [range, [inside, outside]] of Object.entries(ranges)) {
    it(`knows what lies in ${range}`, () => {
      const rule = hasIpAddress('198.51.100.1', range);
      expect([...inside, ...outside].filter((ip) => rule(undefined, { req: { ip } }))).to.eql(inside);
    });
  }

  it('refuses what is not a range', () => {
    for (const range of [
      '',
      'localhost',
      '10.0.0',
      '10.0.0.0/',
      '10.0.0.0/-1',
      '::/129',
      '10.*',
      '::1, ::2',
      ['::1'],
      undefined,
    ]) {
      expect(() => hasIpAddress(range), String(range)).to.throw('is not an IP address or range');
    }
    expect(() => hasIpAddress()).to.throw('no address');
  });

  const app = appWith([(http) => http.authorizeHttpRequests((rules) => rules.anyRequest().hasIpAddress('10.0.0.0/8'))]);
  const from = async (browser, hops) => (await browser().get('/', { headers: { 'x-forwarded-for': hops } })).status;

  it('ignores X-Forwarded-For by default', () =>
    visit(app, async ({ browser }) => expect(await from(browser, '10.0.0.1')).to.equal(403)));

  it('believes a trusted proxy, and not the client behind it', () =>
    visit(app.withProperties({ 'server.trust-proxy': 'loopback' }), async ({ browser }) => {
      expect(await from(browser, '10.0.0.1')).to.equal(200);
      expect(await from(browser, '10.0.0.1, 192.0.2.1')).to.equal(403);
    }));
});
