import { expect } from 'chai';
import { Component, ConditionalOnProperty, ConfigurationProperties, Lazy } from 'haricot';
import { PostConstruct, Property, Value } from 'haricot';
import { ApplicationContextRunner } from 'haricot/test';
import { SecurityProperties } from '../../../starters/security/config/security-properties.js';
import { SessionProperties } from '../../../starters/session/session-properties.js';
import { ServerProperties } from '../../../starters/web/server-properties.js';
import { failureIn, startIn } from './app-folder.js';

class Relay {
  host = 'localhost';
  port = 25;
}

@ConfigurationProperties('mail')
class Mail {
  secure = false;
  tags = ['none'];
  @Property({ type: [Relay] }) relays = [];
  @Property({ mapOf: String }) headers = { Kept: 'yes' };
  @Property({ mapOf: Relay }) regions = new Map();

  @PostConstruct
  validate() {
    if (this.secure && this.relays.length === 0) throw new Error('mail.secure needs mail.relays');
  }
}

const yml = (text) => ({ 'application.yml': text });

describe('binding', () => {
  it('takes a list of groups whole from one source', async () => {
    const files = yml('mail:\n  tags: [a, b]\n  relays:\n    - host: a\n      port: 1\n    - host: b');
    expect((await startIn(files, [Mail])).beans[0].relays.map(Object.values)).to.eql([
      ['a', 1],
      ['b', 25],
    ]);
    const { beans, warnings } = await startIn(files, [Mail], { env: { MAIL_RELAYS_0_HOST: 'c', MAIL_TAGS: 'c' } });
    expect([beans[0].relays.map(Object.values), beans[0].tags, warnings]).to.eql([[['c', 25]], ['c'], []]);
  });

  it('fills a map from every source', async () => {
    const files = yml('mail:\n  headers: {X-Id: 1, "[a.b]": 2, __proto__: 3}\n  regions: {eu: {host: e}}');
    const { beans, warnings } = await startIn(files, [Mail], {
      env: { MAIL_HEADERS_X_ID: '9', MAIL_REGIONS_EU_PORT: '2' },
    });
    expect(beans[0].headers).to.eql({ Kept: 'yes', 'X-Id': '9', 'a.b': '2', ['__proto__']: '3' });
    expect([{ ...beans[0].regions.get('eu') }, warnings]).to.eql([{ host: 'e', port: 2 }, []]);
  });

  it('rejects flase with its file and line, a gap in a list, and values that fail @PostConstruct', async () => {
    const { message } = await failureIn(yml('mail:\n  secure: flase'), [Mail]);
    expect(message).to.include('application.yml:2').and.not.include('flase');
    expect((await failureIn(yml('mail.tags[1]: a'), [Mail])).message).to.include('from 0');
    expect((await failureIn(yml('mail.secure: true'), [Mail])).message).to.include('needs mail.relays');
  });

  it("takes Boot's names for the session", async () => {
    const files = yml('server.servlet.session: {timeout: 90, cookie: {name: SID, same-site: Strict}}');
    const { beans, warnings } = await startIn(files, [SessionProperties, ServerProperties]);
    expect([beans[0].timeout.seconds, warnings]).to.eql([90, []]);
    expect(beans[0].cookie).to.include({ name: 'SID', sameSite: 'strict' });
  });
});

describe('properties that have no effect', () => {
  it('warns with the nearest key, and without the value', async () => {
    const options = { args: ['--security.user.password:s3cret'], env: { SECURITY_USER_NAEM: 's3cret' } };
    const { warnings } = await startIn(yml('security:\n  user:\n    pasword: s3cret'), [SecurityProperties], options);
    expect(warnings).to.have.length(3);
    expect(warnings[2]).to.include('application.yml:3').and.include('Did you mean security.user.password?');
    expect(warnings.join()).not.to.include('s3cret');
  });

  it('points at the misspelling that made the start fail', async () => {
    @ConfigurationProperties('api')
    class Api {
      @Property({ required: true }) token = '';
      url = '';
    }
    const log = [];
    const runner = new ApplicationContextRunner().withConfiguration(Api).withProperties({ api: { tokn: 1, url: 2 } });
    expect((await runner.start(log).catch((error) => error)).code).to.equal('MISSING_PROPERTY');
    expect(log).to.have.length(1);
    expect(log[0]).to.include('Did you mean api.token?');
  });

  it('warns once of each key store, from any source', async () => {
    const env = { SERVER_SSL_BUNDLE: 'a' };
    const { warnings } = await startIn(yml('server.ssl: {enabled: true, key-store: a}'), [ServerProperties], { env });
    expect(warnings).to.have.length(2);
    expect(warnings.join()).to.include('plain HTTP').and.include('PEM files');
  });

  it('does not warn about unrelated variables, or keys that something reads', async () => {
    @ConfigurationProperties('server')
    class Second {
      second = '';
    }
    @Component()
    @Lazy
    @ConditionalOnProperty('server.flag')
    class Later {
      @Value('${server.later:}') later;
    }
    const files = yml('other: ${server.base}\nserver: {second: a, flag: b, later: c, base: d}');
    const env = { SERVER_SOFTWARE: 'a', SERVER_HOST: 'b' };
    expect((await startIn(files, [ServerProperties, Second, Later], { env })).warnings).to.eql([]);
  });
});
