import { compare } from 'haricot/explain';
import { difference } from '../explain/difference.js';
import { focusOn, focusText } from '../explain/focus.js';
import { overview } from '../explain/overview.js';
import { stepsAbout, stepsText } from '../explain/steps.js';
import { Wording } from '../explain/wording.js';
import type { Verb } from '../verb.js';

export const explain: Verb = {
  usage: 'ENTRY [NAME] [--steps] [--without BEAN]',
  summary: 'Says what was auto-configured, what backed off, and because of which bean.',
  help: [
    'haricot explain app.ts                      the whole app on one screen',
    'haricot explain app.ts UserDetailsService   a type, a bean or a configuration: who won, and why',
    'haricot explain app.ts --steps              the start in order, each step with its line of source',
    'haricot explain app.ts --without users      what would change without that bean',
    '',
    'The exit status is 1 if the app, as asked for, cannot start.',
  ].join('\n'),
  operands: { min: 0, max: 1 },
  options: {
    steps: { type: 'boolean', description: 'replay the start; with a NAME, only the steps about it' },
    without: { type: 'string', multiple: true, value: 'BEAN', description: 'leave out a bean or a configuration' },
  },

  async run(app, { operands: [subject], options, terminal }) {
    const without = (options.without ?? []) as string[];
    const inspection = await app.inspect(without);
    const { explanation } = inspection;
    const wording = new Wording(explanation, terminal);
    const exitCode = explanation.failure ? 1 : 0;

    if (options.steps) {
      const ids = subject === undefined ? undefined : focusOn(subject, explanation).matches.map(({ id }) => id);
      const steps = ids ? stepsAbout(ids, explanation.steps) : explanation.steps;
      return { json: { ...explanation, steps }, text: stepsText(steps, wording), exitCode };
    }
    if (subject !== undefined) {
      const focus = focusOn(subject, explanation);
      return { json: focus, text: focusText(focus, wording), exitCode };
    }
    if (without.length === 0) return { json: explanation, text: overview(wording), exitCode };

    // The two starts may need the same file or lock.
    await inspection.close();
    const { explanation: before } = await app.inspect();
    const changes = compare(before, explanation);
    const text = difference(without, changes, new Wording(before, terminal), wording);
    return { json: { without, changes, before, after: explanation }, text, exitCode };
  },
};
