import { spawnSync } from 'node:child_process';
import { PassThrough } from 'node:stream';
import { mock } from 'node:test';
import { setImmediate as tick } from 'node:timers/promises';
import { expect } from 'chai';
import { Autowired, Bean, Component, Configuration, decorate, listOf, optional, Order } from 'haricot';
import { PostConstruct, PreDestroy, Qualifier, token } from 'haricot';
import { ApplicationContextRunner } from 'haricot/test';
import knex from 'knex';

const runner = new ApplicationContextRunner();
const node = (...args) =>
  spawnSync(process.execPath, ['--import', './test/register.js', ...args], { encoding: 'utf8' });
class Pool {}

describe('@Order on a class', () => {
  class Step {}
  @Order(1)
  class First extends Step {}
  @Order(2)
  class Second extends Step {}
  const Steps = token('Steps');
  const listing = runner.withBean(Steps, (steps) => steps.map((step) => step.constructor), { inject: [listOf(Step)] });

  it('places a bean that is declared as that class, or only as its superclass', () =>
    listing
      .withBean(Step, () => new Step())
      .withBean(Second, () => new Second())
      .withBean(Step, () => new First())
      .run((context) => expect(context.getBean(Steps)).to.eql([First, Second, Step])));

  it("gives way to the bean's own", () =>
    listing
      .withBean(First, () => new First(), { annotations: [Order(3)] })
      .withBean(Second, () => new Second())
      .run((context) => expect(context.getBean(Steps)).to.eql([Second, First])));
});

describe('@Autowired on a field', () => {
  it('sets it before methods are called', () => {
    @Component
    class Report {
      @Autowired(Pool) @Qualifier('small') small;
      @Autowired({ inject: [listOf(Pool)] }) all;
      @Autowired(optional(Date)) date = 'unset';
      @PostConstruct init() {
        this.seen = [this.small, this.all, this.date];
      }
    }
    return runner
      .withConfiguration(Report)
      .withBean(Pool, () => tick('big'))
      .withBean(Pool, () => 'small', { name: 'small' })
      .run((context) => expect(context.getBean(Report).seen).to.eql(['small', ['big', 'small'], 'unset']));
  });

  it('works as a standard decorator', () => {
    class Report {}
    const metadata = (Report[Symbol.metadata] = {});
    Autowired(Pool)(undefined, { kind: 'field', name: 'pool', static: false, metadata, addInitializer() {} });
    return runner
      .withConfiguration(Report)
      .withBean(Pool, () => new Pool())
      .run((context) => expect(context.getBean(Report).pool).to.equal(context.getBean(Pool)));
  });

  it('reports a type that was erased, and a name that decorate got wrong', async () => {
    class Erased {
      @Autowired pool;
    }
    expect((await runner.withConfiguration(Erased).failure()).message).to.match(
      /Erased\.pool[^]*@Autowired\(TheType\)/,
    );
    const Typo = decorate(class Typo {}, [], { confgure: [Autowired({ inject: [Pool] })] });
    expect((await runner.withConfiguration(Typo).failure()).message).to.include('no such method or field');
  });
});

describe('a call to a @Bean method', () => {
  const Pair = token('Pair');
  function calling(options) {
    @Configuration(options)
    class App {
      @Bean(Pair) async pair() {
        return [this.pool(), this.pool(), await this.date()];
      }
      @Bean(Pool) pool() {
        return new Pool();
      }
      @Bean(Date) async date() {
        return await tick(new Date());
      }
    }
    return runner.withConfiguration(App).run((context, log) => {
      const beans = [Pool, Pool, Date].map((type) => context.getBean(type));
      return { same: context.getBean(Pair).map((each, index) => each === beans[index]), log };
    });
  }

  it('returns the bean with proxyBeanMethods', async () =>
    expect(await calling({ proxyBeanMethods: true })).to.eql({ same: [true, true, true], log: [] }));

  it('is plain by default, with one warning for each method', async () => {
    const { same, log } = await calling({});
    expect(same).to.eql([false, false, false]);
    expect(log).to.have.length(2);
    expect(log[0]).to.match(/^WARN .*App\.pool\(\).*proxyBeanMethods: true/);
  });

  it('is plain and silent on request', async () =>
    expect(await calling({ proxyBeanMethods: false })).to.eql({ same: [false, false, false], log: [] }));
});

describe("Spring's callbacks", () => {
  it('are named with the fix', () => {
    class Cache {
      afterPropertiesSet() {}
      destroy() {}
      setBeanName() {}
    }
    return runner
      .withBean(Cache, () => new Cache())
      .run((_, log) =>
        expect(log.join('\n')).to.match(
          /afterPropertiesSet.*@PostConstruct.*\n.*destroy.*@PreDestroy.*\n.*setBeanName/,
        ),
      );
  });

  it('draw no warning when they are decorated, or belong to a library', () => {
    class Cache {
      @PostConstruct afterPropertiesSet() {}
      @PreDestroy destroy() {}
    }
    return runner
      .withConfiguration(Cache)
      .withBean(token('Stream'), () => new PassThrough())
      .withBean(token('Knex'), () => knex({ client: 'pg' }))
      .withBean(token('Client'), () => knex({ client: 'pg' }).client)
      .withBean(token('Store'), () => ({ destroy: (id) => id }))
      .run((_, log) => expect(log).to.eql([]));
  });
});

describe('an async bean that does not settle', () => {
  it('is named when it takes long', async () => {
    const log: string[] = [];
    let connect;
    mock.timers.enable({ apis: ['setTimeout'] });
    const starting = runner.withBean(Pool, () => new Promise((resolve) => (connect = resolve))).start(log);
    await tick();
    mock.timers.tick(10_000);
    mock.timers.reset();
    connect(new Pool());
    await (await starting).close();
    expect(log.join()).to.include('waiting for the bean pool');
  });

  it('fails the start when the event loop drains', () => {
    const program = `import { defineBean, run, token } from 'haricot';
      await run([defineBean(token('Broker'), () => new Promise(() => {}))]);`;
    const { status, stderr } = node('--input-type=module', '-e', program);
    expect(stderr).to.include('the bean broker waits for a promise that never settles');
    expect(status).to.equal(1);
  });
});

describe('the tsyringe sample', () => {
  it("uses the app's registration in place of the default", () =>
    expect(node('samples/tsyringe/app.ts').stdout).to.include(
      "The app's mailer sends: Welcome, Ada. The Haricot team",
    ));
});
