import { expect } from 'chai';
import { failureIn, startIn, valueIn } from './app-folder.js';

const importing = (location, rest = '') => ({ 'application.properties': `spring.config.import=${location}\n${rest}` });

async function valuesIn(files, names, options = {}) {
  const { environment } = await startIn(files, [], options);
  return names.map((name) => environment.getProperty(name));
}

describe('imports and locations', () => {
  it('follows nested imports from the importing file, once each, with their profile variants', async () => {
    const files = {
      ...importing('x/one.yml,classpath:/two.json', 'a=base\nb=base\nc=base\nd=base'),
      'x/one.yml': 'spring.config.import: nested.yml\na: one\nb: one\nspring.profiles.active: dev',
      'x/nested.yml': 'spring.config.import: one.yml\na: nested',
      'x/one-dev.yml': 'c: one-dev',
      'two.json': '{"b": "two", "c": "two", "d": "two"}',
      'application-dev.yml': 'd: dev',
    };
    expect(await valuesIn(files, [...'abcd'])).to.eql(['nested', 'two', 'one-dev', 'dev']);
  });

  it("follows a profile's import only under that profile, with its placeholders", async () => {
    const files = {
      'application.yml': 'name: real\n---\nspring.config: {activate.on-profile: prod, import: "file:${name}.yml"}',
    };
    expect(await valueIn(files, 'a')).to.equal(undefined);
    const args = ['--profiles.active=prod'];
    expect((await failureIn(files, [], { args })).message)
      .to.include('real.yml')
      .and.include('application.yml:3');
    expect(await valueIn({ ...files, 'real.yml': 'a: 1' }, 'a', { args })).to.equal('1');
  });

  it('reads config trees literally, without the folders that Kubernetes hides', async () => {
    const files = {
      ...importing('configtree:run/*/', 'url=${DB_URL}'),
      'run/a/db/password': 'x${y}\r\n',
      'run/a/DB_URL': 'u',
      'run/b/key': 'one\ntwo\n',
      'run/b/store.p12': Buffer.from([0, 255, 254]),
      'run/..data/hidden': 'x',
    };
    expect(await valuesIn(files, ['db.password', 'url', 'key', 'hidden'])).to.eql([
      'x${y}',
      'u',
      'one\ntwo\n',
      undefined,
    ]);
  });

  it('imports a variable', async () => {
    expect(await valueIn(importing('env:MORE[.yml]'), 'a.b', { env: { MORE: 'a:\n  b: 1' } })).to.equal('1');
  });

  it('orders locations by comma first, and those of a group by profile first', async () => {
    const files = { 'a/shop-dev.yml': 'v: a-dev', 'b/shop.yml': 'v: b', 'shop.yml': 'w: root' };
    const under = (option) =>
      valuesIn(files, ['v', 'w'], {
        args: ['--profiles.active=dev', '--spring.config.name=shop', `--spring.config.${option}`],
      });
    expect(await under('location=a/,b/')).to.eql(['b', undefined]);
    expect(await under('location=a/;b/')).to.eql(['a-dev', undefined]);
    expect(await under('additional-location=b/shop.yml')).to.eql(['b', 'root']);
  });

  it("leaves the app's own CONFIG_NAME alone, and warns of a location in a file", async () => {
    const files = { 'application.yml': 'a: 1\nspring.config.name: other' };
    const { environment, warnings } = await startIn(files, [], { env: { CONFIG_NAME: 'x', CONFIG_IMPORT: 'y' } });
    expect(environment.getProperty('a')).to.equal('1');
    expect(warnings.join()).to.include('application.yml:2');
  });

  it('rejects a location that it cannot read, or warns if it is optional', async () => {
    for (const location of ['configserver:http://user:s3cret@localhost', 'file:folder']) {
      expect((await failureIn(importing(location))).message)
        .to.include('supported')
        .and.not.include('s3cret');
      expect((await startIn(importing(`optional:${location}`))).warnings).to.have.length(1);
    }
    for (const location of ['none/', 'configtree:none/', 'env:NONE', '*/*/', '*.yml']) {
      expect((await failureIn(importing(location))).code, location).to.equal('INVALID_PROPERTY');
    }
    expect(await valueIn(importing('none/', 'a=1'), 'a', { args: ['--spring.config.on-not-found=ignore'] })).to.equal(
      '1',
    );
  });

  it('selects a document by cloud platform', async () => {
    const files = { 'application.yml': 'a: base\n---\nspring.config.activate.on-cloud-platform: kubernetes\na: pod' };
    const env = { KUBERNETES_SERVICE_HOST: 'h', KUBERNETES_SERVICE_PORT: '1' };
    expect([await valueIn(files, 'a'), await valueIn(files, 'a', { env })]).to.eql(['base', 'pod']);
  });

  it('puts SPRING_APPLICATION_JSON between the arguments and the variables', async () => {
    const env = { SPRING_APPLICATION_JSON: '{"a": "json", "b": "json", "c": null}', B: 'variable', C: 'variable' };
    expect(await valuesIn({}, [...'abc'], { env, args: ['--a=argument'] })).to.eql(['argument', 'json', 'variable']);
    const { message } = await failureIn({}, [], { env: { SPRING_APPLICATION_JSON: '{s3cret' } });
    expect(message).to.include('SPRING_APPLICATION_JSON').and.not.include('s3cret');
  });
});

describe('names and built-in values', () => {
  it("falls back on the spring. twin, which for Haricot's own keys is the same property", async () => {
    const files = { 'application.yml': 'spring.mail.host: a\nmail.port: 1\nspring.session.timeout: 1m' };
    const names = ['mail.host', 'spring.mail.port', 'spring.session.timeout'];
    expect(await valuesIn(files, names, { env: { SESSION_TIMEOUT: '2m' } })).to.eql(['a', '1', '2m']);
  });

  it('tells HOSTNAME from HOST_NAME', async () => {
    const env = { HOST_NAME: 'a', HOSTNAME: 'b' };
    expect(await valuesIn({}, ['host.name', 'HOST_NAME', 'HOSTNAME'], { env })).to.eql(['a', 'a', 'b']);
  });

  it('draws random values within their bounds', async () => {
    const a = '${random.uuid} ${random.value} ${random.int} ${random.int(3)} ${random.long[-2,0]}';
    expect(await valueIn({}, 'a', { properties: { a } })).to.match(/^[\da-f-]{36} [\da-f]{32} -?\d{1,10} [0-2] -[12]$/);
    const failure = await valueIn({}, 'a', { properties: { a: '${random.int[5,5]}' } }).catch((error) => error);
    expect(failure.code).to.equal('INVALID_PROPERTY');
  });
});
