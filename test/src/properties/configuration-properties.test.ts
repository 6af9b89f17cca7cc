import { expect } from 'chai';
import { ApplicationContextRunner } from 'haricot/test';
import { ConfigurationProperties, Duration, Property, run } from 'haricot';

@ConfigurationProperties('server')
class Server {
  @Property({ min: 0, max: 65535 }) port = 8080;
  secure = false;
  hosts = ['localhost'];
  rememberMe = { key: 'none', timeout: Duration.parse('1s') };
}

async function bound(options) {
  await using context = await run(Server, { args: [], env: {}, exitOnFailure: false, shutdownHook: false, ...options });
  return context.getBean(Server);
}

describe('properties', () => {
  it('prefers the command line, then SERVER_PORT, then PORT, then options', async () => {
    const properties = { server: { port: 1 } };
    const env = { SERVER_PORT: '3', PORT: '2' };
    const cases = [
      {},
      { env: { PORT: '' } },
      { properties },
      { properties, env: { PORT: '2' } },
      { env },
      { env, args: ['--server.port=0', '--', '--server.port=9'] },
    ];
    expect((await Promise.all(cases.map(bound))).map(({ port }) => port)).to.eql([8080, 8080, 1, 2, 3, 0]);
  });

  it('relaxes names, and leaves text as typed', async () => {
    for (const key of ['0123', '1e3', 'no', '$2a$10$a.b/c', 'a=$&#']) {
      for (const options of [
        { args: [`--server.remember-me.key=${key}`] },
        { env: { SERVER_REMEMBER_ME_KEY: key } },
        { properties: { 'spring.server.rememberMe.key': key } },
      ]) {
        expect((await bound(options)).rememberMe.key).to.equal(key);
      }
    }
  });

  it('converts booleans, lists and durations', async () => {
    const server = await bound({
      args: ['--server.secure', '--server.hosts=a, b', '--server.remember-me.timeout=PT2M'],
    });
    expect([server.secure, server.hosts, server.rememberMe.timeout.seconds]).to.eql([true, ['a', 'b'], 120]);
    expect((await bound({ env: { SERVER_HOSTS_0: 'x', SERVER_HOSTS_1: 'y' } })).hosts).to.eql(['x', 'y']);
  });

  for (const [name, value] of [
    ['secure', 'flase'],
    ['port', '80a'],
    ['port', '70000'],
    ['remember-me.timeout', 'soon'],
  ]) {
    it(`rejects ${value} for ${name}, without repeating it`, async () => {
      const failure = await bound({ args: [`--server.${name}=${value}`] }).catch((error) => error);
      expect(failure.code).to.equal('INVALID_PROPERTY');
      expect(failure.message).to.include(`server.${name}`).and.include('the command line').and.not.include(value);
    });
  }

  it('treats an empty required list as not set', async () => {
    @ConfigurationProperties('api')
    class Api {
      @Property({ required: true }) audiences: string[] = [];
    }
    const runner = new ApplicationContextRunner().withConfiguration(Api);
    expect((await runner.failure()).code).to.equal('MISSING_PROPERTY');
    await runner
      .withProperties({ 'api.audiences': 'shop' })
      .run((context) => expect(context.getBean(Api).audiences).to.eql(['shop']));
  });

  it('says how to set a required property', async () => {
    @ConfigurationProperties('mail')
    class Mail {
      @Property({ required: true }) apiKey?: string;
    }
    expect((await new ApplicationContextRunner().withConfiguration(Mail).failure()).action).to.include('MAIL_API_KEY');
  });
});
