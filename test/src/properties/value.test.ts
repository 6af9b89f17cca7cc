import { expect } from 'chai';
import { Bean, Component, ConditionalOnProperty, Configuration, ConfigurationProperties } from 'haricot';
import { Duration, Value, valueOf } from 'haricot';
import { ApplicationContextRunner } from 'haricot/test';
import { failureIn, startIn, valueIn } from './app-folder.js';

const expanded = (properties, env = {}) => valueIn({}, 'a', { properties, env });

describe('placeholders', () => {
  for (const [a, expected] of [
    ['${b}-${b}', '$&-$&'],
    ['${x:${y:http://z}}', 'http://z'],
    ['${${name}}', '$&'],
    ['${x:}', ''],
    ['${x:{noop}y}', '{noop}y'],
    ['\\${b} ${b}', '${b} $&'],
    ['${A:fallback}', 'fallback'],
  ]) {
    it(`expands ${a}`, async () => expect(await expanded({ a, b: '$&', name: 'b' })).to.equal(expected));
  }

  it('names a missing variable, and nothing that may be part of a password', async () => {
    expect((await expanded({ a: '${DB_URL}' }).catch((error) => error)).message).to.include('DB_URL');
    const failure = await expanded({ a: 'x${s3cret}' }).catch((error) => error);
    expect(failure.message).to.include('not set').and.not.include('s3cret');
  });

  it('rejects a cycle, and unbounded growth', async () => {
    expect((await expanded({ a: '${b}', b: '${a}' }).catch((error) => error)).code).to.equal('PLACEHOLDER_CYCLE');
    const doubling = Object.fromEntries(Array.from({ length: 30 }, (_, n) => [`p${n}`, `\${p${n + 1}:}`.repeat(2)]));
    for (const a of ['${p0}', '${x:'.repeat(10_000) + '}'.repeat(10_000)]) {
      expect((await expanded({ ...doubling, a }).catch((error) => error)).message).to.include('expand too far');
    }
  });
});

describe('@Value', () => {
  class Pool {
    constructor(readonly size: number) {}
  }

  @Configuration()
  class App {
    @Value('${size:5}', Number) size;
    @Value('${wait:1s}', Duration) wait;
    @Value('${ports:1, 2}', [Number]) ports;
    @Value('db://${host:local}/x') url;

    @Bean(Pool, { inject: [valueOf('${size:5}', Number)] })
    pool(size: number) {
      return new Pool(size);
    }
  }

  it('converts defaults and properties', async () => {
    const defaults = { size: 5, wait: Duration.parse('1s'), ports: [1, 2], url: 'db://local/x' };
    expect({ ...(await startIn({}, [App])).beans[0] }).to.eql(defaults);
    const { beans } = await startIn({ 'application.yml': 'size: 7\nports: [3]\nhost: h' }, [App]);
    expect({ ...beans[0] }).to.eql({ ...defaults, size: 7, ports: [3], url: 'db://h/x' });
  });

  it('fills inject lists and parameters', () => {
    @Component()
    class Sized extends Pool {}
    Value('${size}', Number)(Sized, undefined, 0);
    const runner = new ApplicationContextRunner().withProperties({ size: 7 });
    return Promise.all(
      [App, Sized].map((source) =>
        runner.withConfiguration(source).run((context) => expect(context.getBean(Pool).size).to.equal(7)),
      ),
    );
  });

  it('says where a bad value was set, and who needs a missing one', async () => {
    expect((await failureIn({ 'application.yml': '\nsize: many' }, [App])).message).to.include('application.yml:2');
    @Component()
    class Needy {
      @Value('${key}') key;
    }
    expect((await failureIn({}, [Needy])).message)
      .to.include('key is not set')
      .and.include('Needy, field key');
    expect(() => Value('#{1 + 1}')).to.throw('no #{');
  });

  it('sees one property under every spelling, as binding and conditions do', async () => {
    const spellings = ['remember-me.key', 'rememberMe.key', 'REMEMBER_ME_KEY'];
    const files = [{ 'application.yml': 'remember-me.key: k' }, { 'application.yml': 'rememberMe.key: k' }];
    for (const name of spellings) {
      @ConfigurationProperties('remember-me')
      @ConditionalOnProperty(name, { havingValue: 'k' })
      class Subject {
        key = '';
        @Value(`<\${${name}}>`) text;
      }
      for (const each of [...files, { '.env': 'REMEMBER_ME_KEY=k' }]) {
        expect((await startIn(each, [Subject])).beans[0]).to.include({ key: 'k', text: '<k>' });
      }
    }
  });
});
