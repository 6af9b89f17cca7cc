export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** One field of each round's result. */
export const column = (results, key) => results.map((result) => result[key]);

const withRange = (middle, values, format) =>
  `${format(middle)} (${format(Math.min(...values))}–${format(Math.max(...values))})`;

/** The median, with the lowest and the highest: `82 (79–90)`. */
export const spread = (values) => withRange(median(values), values, (value) => value.toFixed(0));

/** The ratio of the medians, with the lowest and the highest ratio within a round: `0.82 (0.79–0.90)`. */
export function ratio(values, references) {
  const ratios = values.map((value, round) => value / references[round]);
  return withRange(median(values) / median(references), ratios, (value) => value.toFixed(value < 0.01 ? 4 : 2));
}

/** Calls `measure` with each runtime in turn, and adds the runtime's name to what it resolves to. */
export async function onEach(runtimes, measure) {
  const runs = [];
  for (const runtime of runtimes) runs.push({ runtime: runtime.name, ...(await measure(runtime)) });
  return runs;
}

/** Runs every measurement once in each round, starting one further on each time, so that drift hits all alike. */
export async function interleaved(names, rounds, measure) {
  const results = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < names.length; turn++) {
      const name = names[(round + turn) % names.length];
      results[name].push(await measure(name));
    }
  }
  return results;
}

export function printTable(title, head, rows) {
  const line = (cells) => `| ${cells.join(' | ')} |`;
  console.log(['', `### ${title}`, '', line(head), line(head.map(() => '---')), ...rows.map(line)].join('\n'));
}
