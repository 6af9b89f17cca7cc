import { deepStrictEqual } from 'node:assert';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import fc from 'fast-check';
import { SessionTypes } from 'haricot/session';
import { SessionCodec } from '../../starters/session/codec/session-codec.js';
import { copyToken } from '../../starters/security/core/context/deep-copy.js';
import { memoryStore, sessionRunner, withSessions } from './app.js';

class Cart {
  items = new Set(['tea']);
  get size() {
    return this.items.size;
  }
  toJSON() {
    return 'hidden';
  }
}

function codecOf(...types) {
  const warnings = [];
  const codec = new SessionCodec(types, { warn: (line) => warnings.push(line) });
  return { codec, warnings, copy: (value) => codec.decode(codec.encode('it', value)) };
}

describe('stored values', () => {
  it('come back whole, whatever their keys', () => {
    const { copy } = codecOf();
    const key = fc.oneof(fc.string(), fc.constantFrom('__proto__', '@class', '@date', '@@', 'constructor', 'toJSON'));
    const value = fc.anything({ key, withBigInt: true, withMap: true, withSet: true, withNullPrototype: true });
    fc.assert(
      fc.property(value, (original) => deepStrictEqual(copy(original), original)),
      { seed: 1, numRuns: 500 },
    );
    const rich = [new Date(5), Buffer.from([0, 255]), new Cart(), -0, NaN];
    deepStrictEqual(copy(rich), rich);
  });

  it('take __proto__ for a key like any other', () => {
    const copied = codecOf().copy(JSON.parse('{"__proto__":{"admin":true}}'));
    expect([copied.admin, Object.keys(copied)]).to.eql([undefined, ['__proto__']]);
  });

  it('keep two classes of one name apart', () => {
    const [First, Second] = [0, 1].map(() => class User {});
    const [first, second] = codecOf({ User: First }).copy([new First(), new Second()]);
    expect([first instanceof First, second instanceof Second]).to.eql([true, true]);
    expect(() => codecOf({ User: First }, { User: Second })).to.throw('two classes');
    expect(() => codecOf({ User: undefined })).to.throw('is not a class');
  });

  it('read as absent where the class is unknown, with one warning that gives the fix', () => {
    const text = codecOf().codec.encode('it', [new Cart()]);
    const { codec, warnings } = codecOf();
    expect([codec.decode(text), codec.decode(text)]).to.eql([undefined, undefined]);
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.contain('class Cart,').and.contain('@Bean(SessionTypes)');
  });

  it('read as absent when damaged or of a later version, and are not quoted', () => {
    const { codec, warnings } = codecOf();
    for (const text of ['hush', '[2,"hush"]', 'null', '[1,{"@hush":1}]'])
      expect(codec.decode(text)).to.equal(undefined);
    expect(warnings.join()).to.contain('damaged').and.not.contain('hush');
  });

  const cycle = [];
  cycle.push({ cycle });
  const unstorable = { 'a cycle': cycle, 'a function': { f() {} }, 'a symbol': Symbol(), 'an instance of RegExp': /x/ };
  for (const [what, value] of Object.entries(unstorable)) {
    it(`may not hold ${what}`, () => {
      expect(() => codecOf().copy(value)).to.throw(`"it" holds ${what}`);
    });
  }

  it('are named by their path where they cannot be stored', () => {
    const shared = new SessionCodec([], {}, true);
    expect(() => shared.encode('cart', { items: [1, 2, { onChange() {} }] })).to.throw('at cart.items[2].onChange');
    expect(() => shared.encode('all', { 'a\nb': new Cart() })).to.throw(/Cart at all\["a\\nb"\]/);
  });

  it('may come from another realm, as under Jest', () => {
    const source = '({ list: [{ at: new Date(0) }], map: new Map([[1, new Set([2])]]) })';
    const [foreign, own] = [
      runInNewContext(source),
      { list: [{ at: new Date(0) }], map: new Map([[1, new Set([2])]]) },
    ];
    const shared = new SessionCodec([], {}, true);
    deepStrictEqual(shared.decode(shared.encode('it', foreign)), own);
    const { principal } = copyToken({ principal: foreign });
    principal.map.get(1).clear();
    principal.list[0].at.setTime(5);
    expect([foreign.map.get(1).size, foreign.list[0].at.getTime()]).to.eql([1, 0]);
  });

  it('pass between contexts whose SessionTypes beans know the class, and outlast one that does not', async () => {
    const store = memoryStore();
    const knowing = () => ({ store, runner: sessionRunner().withBean(SessionTypes, () => ({ 'shop.Cart': Cart })) });
    let cookie;
    await withSessions(knowing(), async ({ ada }) => {
      await ada.visit((req) => (req.session.cart = new Cart()));
      cookie = ada.cookie;
    });
    await withSessions({ store }, async ({ ada }) => {
      expect(await Object.assign(ada, { cookie }).read((req) => Object.assign(req.session, { n: 1 }))).to.eql({ n: 1 });
    });
    await withSessions(knowing(), async ({ ada }) => {
      expect(await Object.assign(ada, { cookie }).read((req) => req.session.cart.size)).to.equal(1);
    });
  });
});
