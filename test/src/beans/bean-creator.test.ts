import { expect } from 'chai';
import { ApplicationContextRunner } from 'haricot/test';
import { Bean, Configuration, defineBean, HaricotError, Lazy, providerOf, Scope, token } from 'haricot';
import { setImmediate as tick } from 'node:timers/promises';

const runner = new ApplicationContextRunner();
const [A, B, C] = ['A', 'B', 'C'].map((name) => token(name));
const later = { annotations: [Lazy] };

describe('creating beans', () => {
  it('creates an async bean once for two consumers', () => {
    let made = 0;
    return runner
      .withBean(B, (a) => [a], { inject: [A] })
      .withBean(C, (a) => [a], { inject: [A] })
      .withBean(A, () => tick({ number: ++made }))
      .run((context) => {
        expect(context.getBean(B)[0]).to.equal(context.getBean(C)[0]);
        expect(made).to.equal(1);
      });
  });

  it('creates a lazy bean once for concurrent callers, and says that getBean cannot wait', () => {
    let made = 0;
    return runner
      .withBean(A, () => tick(++made), later)
      .withBean(B, (a) => a, { inject: [A], ...later })
      .run(async (context) => {
        expect(made).to.equal(0);
        expect(() => context.getBean(A)).to.throw(HaricotError, 'resolveBean(A)');
        expect(await Promise.all([A, B, A, B].map((type) => context.resolveBean(type)))).to.eql([1, 1, 1, 1]);
      });
  });

  it('fails all who wait for a lazy bean, and tries again for the next', () => {
    let attempts = 0;
    const flaky = async () => {
      await tick();
      if (++attempts === 1) throw new Error('not yet');
      return 'made';
    };
    return runner.withBean(A, flaky, later).run(async (context) => {
      const results = await Promise.allSettled([context.resolveBean(A), context.resolveBean(A)]);
      expect(results.map(({ status }) => status)).to.eql(['rejected', 'rejected']);
      expect(await context.resolveBean(A)).to.equal('made');
    });
  });

  it('closes what was created when a bean rejects, and tells the path', async () => {
    const closed: string[] = [];
    const cause = new Error('refused');
    const failure = await runner
      .withBean(C, (b) => b, { inject: [B] })
      .withBean(B, () => Promise.reject(cause), { inject: [A] })
      .withBean(A, () => ({ close: () => closed.push('a') }))
      .failure();
    expect(failure).to.include({ code: 'BEAN_CREATION_FAILED', cause });
    expect(failure.message).to.include('c -> b');
    expect(closed).to.eql(['a']);
  });

  it('refuses a bean that is nothing, and keeps one that is falsy', async () => {
    expect((await runner.withBean(A, () => undefined).failure()).code).to.equal('EMPTY_BEAN');
    await runner
      .withBean(A, () => 0)
      .withBean(B, (a) => a === 1, { inject: [A] })
      .run((context) => expect([context.getBean(A), context.getBean(B)]).to.eql([0, false]));
  });

  for (const [kind, deliver] of [
    ['sync', (value) => value],
    ['async', (value) => Promise.resolve(value)],
  ] as const) {
    for (const order of ['first to last', 'last to first']) {
      it(`starts and closes a ${kind} chain 5,000 deep, declared ${order}`, async () => {
        const closed: number[] = [];
        const types = Array.from({ length: 5000 }, (_, index) => token(`Link${index}`));
        const links = types.map((type, index) =>
          defineBean(type, () => deliver({ close: () => closed.push(index) }), {
            inject: index ? [types[index - 1]] : [],
          }),
        );
        await runner.withConfiguration(...(order === 'first to last' ? links : links.toReversed())).run(() => {});
        expect(closed).to.eql([...types.keys()].reverse());
      });
    }

    it(`draws a ${kind} cycle through a configuration, which a static method breaks`, async () => {
      @Configuration({ inject: [A] })
      class Cyclic {
        @Bean(B) encoder() {
          return deliver('encoder');
        }
      }
      @Configuration({ inject: [A] })
      class Fixed {
        @Bean(B) static encoder() {
          return deliver('encoder');
        }
      }
      const withUsers = runner.withBean(A, deliver, { inject: [B], name: 'users' });
      const failure = await withUsers.withConfiguration(Cyclic).failure();
      expect(failure.code).to.equal('BEAN_CYCLE');
      expect(failure.message).to.match(/┌─> Cyclic.*\n.*users.*\n.*Cyclic\.encoder[^]*Cyclic\.encoder static/);
      await withUsers.withConfiguration(Fixed).run((context) => expect(context.getBean(A)).to.equal('encoder'));
    });
  }

  const afterAwait = async (provider) => {
    await tick();
    return provider.getObject();
  };

  it('finds a cycle through a provider that is asked after an await', async () => {
    const failure = await runner
      .withBean(A, afterAwait, { inject: [providerOf(B)] })
      .withBean(B, (a) => a, { inject: [A] })
      .failure();
    expect(failure.code).to.equal('BEAN_CYCLE');
  });

  it('finds a cycle of lazy beans that is entered from both ends at once', () =>
    runner
      .withBean(A, afterAwait, { inject: [providerOf(B)], ...later })
      .withBean(B, afterAwait, { inject: [providerOf(A)], ...later })
      .run(async (context) => {
        const codes = [A, B].map((type) => context.resolveBean(type).catch((error) => error.code));
        expect(await Promise.all(codes)).to.eql(['BEAN_CYCLE', 'BEAN_CYCLE']);
      }));

  it('finds a cycle of prototypes', () => {
    const annotations = [Scope('prototype')];
    return runner
      .withBean(A, (b) => b, { inject: [B], annotations })
      .withBean(B, (a) => a, { inject: [A], annotations })
      .run((context) => expect(() => context.getBean(A)).to.throw('need each other'));
  });

  it('sees no cycle where parallel branches share a bean', () =>
    runner
      .withBean(A, (b, c) => Promise.all([b.getObject(), c.getObject()]), { inject: [providerOf(B), providerOf(C)] })
      .withBean(B, afterAwait, { inject: [providerOf(C)] })
      .withBean(C, () => tick().then(() => tick('c')))
      .run((context) => expect(context.getBean(A)).to.eql(['c', 'c'])));
});
