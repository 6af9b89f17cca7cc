import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect } from 'chai';
import { inspect } from 'haricot/explain';

export async function stepsOf(sources, options = {}) {
  await using inspection = await inspect(sources, { args: [], env: {}, ...options });
  return inspection.explanation.steps;
}

export const outline = (steps) => steps.map(({ depth, text }) => '  '.repeat(depth) + text);

/** The line of source that a step links to. */
export function lineOf({ location, text }, folder?) {
  expect(location, text).to.be.an('object');
  const file = resolve(typeof folder === 'string' ? folder : '.', location.file);
  return readFileSync(file, 'utf8').split('\n')[location.line - 1].trim();
}

/** The steps below the first one that starts with this text. */
export function within(steps, start) {
  const index = steps.findIndex(({ text }) => text.startsWith(start));
  expect(index, start).not.to.equal(-1);
  const after = steps.slice(index + 1);
  const end = after.findIndex(({ depth }) => depth <= steps[index].depth);
  return end === -1 ? after : after.slice(0, end);
}

/** Expects steps that start with these texts, in this order, with any others between them. */
export function expectInOrder(steps, starts) {
  let last = -1;
  for (const start of starts) {
    last = steps.findIndex(({ text }, index) => index > last && text.startsWith(start));
    expect(last, `"${start}" in\n${outline(steps).join('\n')}\n`).not.to.equal(-1);
  }
}

const declares = (name) => new RegExp(`^((export )?(abstract )?class ${name}\\b|(async )?${name}\\()`);

/** For each kind of step, what its line must hold. The first rule that matches counts. */
const LINES: [RegExp, (...groups: string[]) => RegExp][] = [
  [/^(Read the app's|Go through)/, () => /observer\?\.reading\(/],
  [/^Create the singletons/, () => /\.refreshing\(/],
  [/^Create a new .* because \w+\.(\w+) is/, declares],
  [/^(?:Read|Try|Keep|Skip|Create) (?:\w+\.)?(\w+)/, declares],
  [/^\w+\.(\w+) gets /, declares],
  [/^Apply an inner /, () => /auth\.apply\(\{/],
  [/^Apply \w+ to the global/, () => /auth\.apply\(bean\)/],
  [/^Apply (Audit|DefaultLoginPageConfigurer) /, (name) => new RegExp(`with\\(new ${name}`)],
  [/^Apply (\w+)Configurer /, (name) => new RegExp(`^\\.${name}\\(`, 'i')],
  [/^Remove /, () => /\.disable\(\)/],
  [/^Build the global AuthenticationManager,/, () => /\.begin\('security'/],
  [/^Build /, () => /\.build\(\)/],
  [/^(Init|Configure) /, (method) => new RegExp(`\\b${method.toLowerCase()}[(:]`)],
  [/^Add the provider/, () => /\.authenticationProvider\(/],
  [/^Add the filter audit/, () => /addFilterBefore\(/],
  [/^Add the filter (\w+)/, declares],
  [/^/, () => /startSteps\?\.record\(/],
];

/** Expects every step of `two-chains.ts` to link to the right line of an existing TypeScript file. */
export function expectTrueLines(steps, folder) {
  expect(steps.length).to.be.above(100);
  const wrong = steps.flatMap((step) => {
    const [pattern, expected] = LINES.find(([each]) => each.test(step.text))!;
    const line = lineOf(step, folder);
    const isRight = step.location.file.endsWith('.ts') && expected(...pattern.exec(step.text)!.slice(1)).test(line);
    return isRight ? [] : `${step.text} -> ${step.location.file}:${step.location.line} ${line}`;
  });
  expect(wrong, wrong.join('\n')).to.have.length(0);
}
