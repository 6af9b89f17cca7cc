import { expect } from 'chai';
import { ApplicationContextRunner } from 'haricot/test';
import { ConditionalOnMissingBean, listOf, Primary, token } from 'haricot';
import { container, inject, injectable, injectAll } from 'tsyringe';

const runner = new ApplicationContextRunner();
class Pool {
  constructor(readonly size = 0) {}
}

describe('tsyringe', () => {
  afterEach(() => container.reset());

  it('resolves beans into its classes, by the rule of choice', () => {
    @injectable()
    class Report {
      constructor(
        @inject(Pool) readonly pool,
        @inject('small') readonly small,
      ) {}
    }
    return runner
      .withBean(Pool, () => new Pool(9), { annotations: [Primary] })
      .withBean(Pool, () => new Pool(1), { name: 'small' })
      .run((context) => {
        const { pool, small } = context.container.resolve(Report);
        expect([pool.size, small.size]).to.eql([9, 1]);
        expect(container.isRegistered(Pool)).to.equal(false);
      });
  });

  it('has its classes be beans, which wait for async ones', () => {
    container.register('url', { useValue: 'db:main' });
    @injectable()
    class Report {
      constructor(
        @inject(Pool) readonly pool,
        @injectAll(Pool) readonly pools,
        @inject('url') readonly url,
      ) {}
    }
    return runner
      .withConfiguration(Report)
      .withBean(Pool, () => Promise.resolve(new Pool(3)))
      .run((context) =>
        expect({ ...context.getBean(Report) }).to.eql({ pool: new Pool(3), pools: [new Pool(3)], url: 'db:main' }),
      );
  });

  it('makes a default back off for a registered subclass', () => {
    class BigPool extends Pool {}
    container.registerInstance(BigPool, new BigPool(50));
    return runner
      .withBean(Pool, () => new Pool(1), { annotations: [ConditionalOnMissingBean()] })
      .withBean(token('Sizes'), (pools) => pools.map(({ size }) => size), { inject: [listOf(Pool)] })
      .run((context) => {
        expect(context.getBean('sizes')).to.eql([50]);
        expect(context.conditions.evaluations[0].reason).to.include('BigPool (registered in tsyringe)');
      });
  });

  it('prefers a declared bean to a registration, and the last registration to the others', async () => {
    container.registerInstance(Pool, new Pool(1)).registerInstance(Pool, new Pool(2));
    await runner.run(async (context) => {
      expect(context.getBean(Pool).size).to.equal(2);
      expect(await context.getBeanProvider(Pool).getAll()).to.eql([new Pool(1), new Pool(2)]);
    });
    await runner.withBean(Pool, () => new Pool(3)).run((context) => expect(context.getBean(Pool).size).to.equal(3));
  });

  it('gives beans what is registered with it, and nothing else', async () => {
    const sized = runner.withBean(token<number>('Size'), (pool) => pool.size, { inject: [Pool] });
    expect((await sized.failure()).code).to.equal('NO_SUCH_BEAN');
    container.registerInstance(Pool, new Pool(7));
    await sized.run((context) => expect(context.getBean('size')).to.equal(7));
  });
});
