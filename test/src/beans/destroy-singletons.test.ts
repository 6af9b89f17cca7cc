import { expect } from 'chai';
import { ApplicationContextRunner } from 'haricot/test';
import { Component, DependsOn, lazy, Lazy, PreDestroy, providerOf, Scope, token } from 'haricot';
import { setImmediate as tick } from 'node:timers/promises';

const runner = new ApplicationContextRunner();
const [A, B, C] = ['A', 'B', 'C'].map((name) => token(name));

describe('closing beans', () => {
  let closed: string[];
  beforeEach(() => (closed = []));
  const closing = (name, more = {}) => ({ name, close: () => tick().then(() => closed.push(name)), ...more });

  it('goes on after a failure, and closes an object that two beans expose once', async () => {
    const log: string[] = [];
    const context = await runner
      .withBean(A, () => closing('a'))
      .withBean(B, (a) => a, { inject: [A] })
      .withBean(C, () => ({ close: () => Promise.reject(new Error('stuck')) }), { inject: [B] })
      .start(log);
    await Promise.all([context.close(), context.close(), context.closed]);
    expect(closed).to.eql(['a']);
    expect(log).to.eql(['ERROR The bean c failed to close: Error: stuck']);
  });

  it('picks the way to close, and leaves prototypes alone', async () => {
    @Component
    class Annotated {
      @PreDestroy end() {
        closed.push('annotated');
      }
      close() {
        closed.push('never');
      }
    }
    await runner
      .withConfiguration(Annotated)
      .withBean(A, () => closing('never', { [Symbol.asyncDispose]: () => closed.push('disposed') }))
      .withBean(B, () => closing('never', { quit: () => closed.push('quit') }), { destroyMethod: 'quit' })
      .withBean(B, () => closing('never'), { destroyMethod: false })
      .withBean(C, () => closing('never'), { annotations: [Scope('prototype')] })
      .run((context) => context.getBean(C));
    expect(closed).to.eql(['quit', 'disposed', 'annotated']);
  });

  it('closes a bean before one that it was given later by a provider', async () => {
    await runner
      .withBean(A, (b) => closing('a', { b }), { inject: [providerOf(B)] })
      .withBean(B, () => closing('b'), { annotations: [Lazy] })
      .run((context) => context.getBean(A).b.getObject());
    expect(closed).to.eql(['a', 'b']);
  });

  it('lets a lazy use give way to a direct one in a cycle', async () => {
    await runner
      .withBean(A, (b) => closing('a', { b }), { inject: [lazy(() => B)] })
      .withBean(B, () => closing('b'), { inject: [A] })
      .run((context) => expect(context.getBean(A).b.name).to.equal('b'));
    expect(closed).to.eql(['b', 'a']);
  });

  for (const [kind, annotations] of [
    ['an eager', []],
    ['a lazy', [Lazy]],
  ] as const) {
    it(`closes ${kind} bean after the one that first uses it while closing`, async () => {
      await runner
        .withBean(A, (b) => ({ close: () => closed.push(`a, using ${b.name}`) }), { inject: [lazy(() => B)] })
        .withBean(B, () => closing('b'), { annotations })
        .run(() => {});
      expect(closed).to.eql(['a, using b', 'b']);
    });
  }

  it('waits for a bean that is being created', async () => {
    const context = await runner.withBean(A, () => tick(closing('a')), { annotations: [Lazy] }).start();
    await Promise.all([context.resolveBean(A), context.close()]);
    expect(closed).to.eql(['a']);
  });

  it('creates no singleton once it is closed', async () => {
    const context = await runner.withBean(A, () => closing('a'), { annotations: [Lazy] }).start();
    await context.close();
    expect(() => context.getBean(A)).to.throw('the context is closed');
    expect(
      await context
        .getBeanProvider(A)
        .getObject()
        .catch((error) => error.code),
    ).to.equal('CONTEXT_CLOSED');
  });

  it('creates a bean after those that it depends on, and closes it before them', async () => {
    await runner
      .withBean(A, () => closing('a'), { annotations: [DependsOn(B, 'c')] })
      .withBean(B, () => closing('b'))
      .withBean(C, () => closing('c'))
      .run(() => {});
    expect(closed).to.eql(['a', 'c', 'b']);
  });
});
