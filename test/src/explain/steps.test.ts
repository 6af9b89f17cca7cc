import { setImmediate } from 'node:timers/promises';
import { expect } from 'chai';
import {
  ApplicationContext,
  AutoConfiguration,
  Bean,
  Conditional,
  ConditionalOnBean,
  ConditionalOnMissingBean,
  Configuration,
  defineBean,
  Import,
  run,
  token,
} from 'haricot';
import { explain, inspect } from 'haricot/explain';
import { expectInOrder, lineOf, outline, stepsOf, within } from '../../support/steps.js';

const Clock = token('Clock');
const Alarm = token('Alarm');
const named = (name, factory, options = {}) => defineBean(token(name), factory, { name, ...options });
const withContext = (name, use) =>
  named(name, async (context) => (await use(context), {}), { inject: [ApplicationContext] });

describe('the steps of a start', () => {
  it('are the definitions, the conditions and the beans, in the order in which they happened', async () => {
    @AutoConfiguration()
    class Defaults {
      @Bean(Clock) @ConditionalOnMissingBean() wall() {
        return {};
      }
      @Bean(Alarm, { inject: [Clock] }) @ConditionalOnMissingBean() bell() {
        return {};
      }
    }
    @Configuration()
    @Import(Defaults)
    class App {
      @Bean(Clock) atomic() {
        return {};
      }
    }
    const steps = await stepsOf(App);
    expect(outline(steps)).to.deep.equal([
      "Read the app's own classes, each after those that it imports.",
      '  Read App, which declares atomic.',
      'Go through the auto-configurations. Each sees the beans that were registered before it.',
      '  Try Defaults.',
      '    Read Defaults, which declares wall and bell.',
      '    Keep Defaults.bell, because there is no bean of type Alarm.',
      '    Skip Defaults.wall, because there is a bean of type Clock: App.atomic.',
      'Create the singletons. A bean that needs another has it created first.',
      '  Create App.',
      '  Create App.atomic (Clock).',
      '  Create Defaults.bell (Alarm).',
    ]);
    expect([...new Set(steps.map(({ phase }) => phase))]).to.deep.equal(['definitions', 'conditions', 'beans']);
  });

  it('have a condition after those that it had to wait for', async () => {
    @Configuration()
    class App {
      @Bean(Clock) @Conditional(() => ({ match: true, reason: 'it is day' })) sundial() {
        return {};
      }
      @Bean(Alarm) @ConditionalOnBean(Clock) bell() {
        return {};
      }
    }
    expectInOrder(await stepsOf(App), ['Keep App.sundial, because it is day.', 'Keep App.bell']);
  });

  it('point at their beans, also at one that was left out', async () => {
    await using inspection = await inspect([named('a', () => ({})), named('b', () => ({}))], {
      args: [],
      without: ['b'],
    });
    const { steps, beans } = inspection.explanation;
    expect(
      steps.flatMap(({ text, bean }) => (bean === undefined ? [] : `${beans[bean].label}: ${text}`)),
    ).to.deep.equal(['a: Read a.', 'b: Read b.', 'b: Skip b, because it was left out on request.', 'a: Create a.']);
  });

  it("number a prototype's instances by identity", async () => {
    const user = (name) => named(name, () => ({}), { inject: [Clock] });
    const received = async (factory) =>
      (await stepsOf([defineBean(Clock, factory, { scope: 'prototype' }), user('a'), user('b')]))
        .map(({ text }) => text)
        .filter((text) => text.includes(' gets '));
    const shared = {};
    expect(await received(() => ({}))).to.deep.equal(['a gets Clock #1.', 'b gets Clock #2.']);
    expect(await received(() => shared)).to.deep.equal(['a gets Clock #1.', 'b gets Clock #1.']);
  });

  describe('of a starter', () => {
    it('go below its bean, nest, and link to the call or to the given function', async () => {
      const send = function send() {};
      const steps = await stepsOf(
        withContext('mailer', ({ steps }) => {
          const step = steps.begin('mail', 'Choose a transport.');
          steps.record('mail', 'Take the console.', send);
          step.end();
          steps.record('mail', 'Done.');
        }),
      );
      const own = within(steps, 'Create mailer');
      expect(outline(own)).to.deep.equal(['    Choose a transport.', '      Take the console.', '    Done.']);
      expect(own.map(lineOf)).to.deep.equal([
        "const step = steps.begin('mail', 'Choose a transport.');",
        'const send = function send() {};',
        "steps.record('mail', 'Done.');",
      ]);
    });

    it('stay below their own bean when beans are created side by side', async () => {
      const slow = (name) =>
        named(
          name,
          async ({ steps }) => {
            steps.begin('test', `Begin ${name}.`);
            await setImmediate();
            steps.record('test', `Go on with ${name}.`);
            return {};
          },
          { inject: [ApplicationContext], lazy: true },
        );
      const both = withContext('both', (context) => Promise.all([context.resolveBean('a'), context.resolveBean('b')]));
      const steps = await stepsOf([slow('a'), slow('b'), both, named('last', () => ({}))]);
      expect(outline(within(steps, 'Create the singletons'))).to.deep.equal([
        '  Create both.',
        '    Create a.',
        '      Begin a.',
        '    Create b.',
        '      Begin b.',
        '    Resume: Create a.',
        '      Resume: Begin a.',
        '        Go on with a.',
        '    Resume: Create b.',
        '      Resume: Begin b.',
        '        Go on with b.',
        '  Create last.',
      ]);
    });

    it('have secrets masked and control characters escaped', async () => {
      const mailer = withContext('mailer', ({ steps }) =>
        steps.record('mail', 'Use hunter22 at smtp://u:pw@host\n\x1b[2J'),
      );
      const steps = await stepsOf(mailer, { args: ['--mail.password=hunter22'] });
      expect(steps.at(-1).text).to.equal('Use ****** at smtp://u:******@host\\u000a\\u001b[2J');
    });
  });

  describe('that fails', () => {
    it('end in the bean that threw, once', async () => {
      const broken = defineBean(Clock, () => Promise.reject(new Error('no power, password: hunter22')));
      const steps = await stepsOf([
        named('alarm', () => ({}), { inject: [Clock] }),
        broken,
        named('never', () => ({})),
      ]);
      expect(outline(within(steps, 'Create the singletons'))).to.deep.equal([
        '  Create alarm.',
        '    Create clock (Clock).',
        '      Creating clock fails: Error: no power, password: ******',
      ]);
      expect(lineOf(steps.at(-1))).to.include('no power');
    });

    it('end in a missing bean', async () => {
      const steps = await stepsOf(named('alarm', () => ({}), { inject: [Clock] }));
      expect(steps.at(-1).text).to.match(/^Creating alarm fails: .*no bean of type Clock/);
    });

    it('end in a condition that threw, with the lines of what had been read', async () => {
      const throwing = Conditional(() => {
        throw new Error('undecided');
      });
      const steps = await stepsOf(named('alarm', () => ({}), { annotations: [throwing] }));
      expect(outline(steps).slice(1)).to.deep.equal(['  Read alarm.', '  The start fails: Error: undecided']);
      expect(lineOf(steps[1])).to.include("named('alarm'");
      expect(lineOf(steps[2])).to.equal("throw new Error('undecided');");
    });
  });

  it('handle a chain of beans of any depth', async function () {
    this.timeout(60_000);
    const types = Array.from({ length: 3000 }, (_, index) => token(`T${index}`));
    const create = () => ({});
    const steps = await stepsOf(
      types.map((type, index) => defineBean(type, create, { inject: types.slice(index + 1, index + 2) })),
    );
    expect(steps.at(-1).depth).to.equal(types.length);
  });

  it('are not recorded in an ordinary start', async () => {
    let recorder = 'not asked';
    await using context = await run(
      withContext('probe', ({ steps }) => (recorder = steps)),
      { args: [], shutdownHook: false },
    );
    expect(recorder).to.equal(undefined);
    expect((await explain(context)).steps).to.deep.equal([]);
  });
});
