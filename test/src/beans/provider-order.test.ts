import { expect } from 'chai';
import { decorate, defineBean, Order } from 'haricot';
import { ApplicationContextRunner } from 'haricot/test';

describe('a provider whose beans have an @Order on their classes', () => {
  class Step {}
  const First = decorate(class extends Step {}, [Order(1)]);
  const Last = decorate(class extends Step {}, [Order(9)]);

  it('pairs each bean with its definition and its order', () =>
    new ApplicationContextRunner()
      .withConfiguration(
        defineBean(Step, () => new Step(), { name: 'unordered' }),
        defineBean(Step, () => new Last(), { name: 'last' }),
        defineBean(Step, () => new Step(), { name: 'middle', annotations: [Order(5)] }),
        defineBean(Step, () => new First(), { name: 'first' }),
      )
      .run(async (context) => {
        const provider = context.getBeanProvider(Step);
        const beans = await provider.getAll();
        const { definitions } = provider;
        expect(definitions.map(({ name }) => name)).to.eql(['first', 'middle', 'last', 'unordered']);
        expect(definitions.map((each) => provider.orderOf(each))).to.eql([1, 5, 9, undefined]);
        expect(beans).to.have.ordered.members(definitions.map((each) => context.getSingleton(each)));
      }));
});
