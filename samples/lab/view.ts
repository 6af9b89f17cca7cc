import type { ExplainedBean, Explanation, ExplanationNode } from 'haricot/explain';
import type { Experiment } from './experiment.js';
import { pathInHaricot } from './source-files.js';
import { SWITCHES } from './switches.js';
import { PRIMARY, USER_PROPERTIES, Usages, type Usage } from './usage.js';

/** A line of one of the page's panels. */
interface Row {
  text: string;
  /** A word before the text, such as a log level. */
  tag?: string;
  /** The bean that it stands for, such as `App.users`. */
  bean?: string;
  note?: string;
  depth?: number;
  /** Shown only while it differs from the last start. */
  minor?: boolean;
}

/** A user that the page offers to log in as. */
interface Account {
  username: string;
  /** Undefined for the generated user, once it is gone. */
  password?: string;
  /** Why the right password is refused. */
  refusal?: string;
}

/** The defaults that the switches are about. */
const WATCHED = [
  'UserDetailsServiceAutoConfiguration',
  'SecurityAutoConfiguration.defaultSecurityFilterChain',
  'OneTimeTokenAutoConfiguration.oneTimeTokenSecurityFilterChain',
];

/** What the page shows of an experiment. The page itself compares it with the one before. */
export function viewOf(experiment: Experiment) {
  const { id, ticked, program, explanation, log } = experiment;
  const usages = new Usages(explanation);
  const ticks = explanation.failure ? [] : usageOfTicks(experiment, usages);
  return {
    id,
    ticked: [...ticked],
    failure: explanation.failure,
    files: program,
    panels: {
      conditions: conditionRows(explanation),
      managers: sectionRows(explanation, 'authentication'),
      prototypes: prototypeRows(explanation),
      filters: sectionRows(explanation, 'chains'),
      log: log.map(({ level, message }): Row => ({ tag: level, text: message })),
      usage: ticks.map(({ name, used, note }): Row => ({ tag: used ? 'in use' : 'unused', text: name, note })),
    },
    unused: ticks.filter(({ used }) => !used).map(({ id, name }) => ({ id, name })),
    accounts: [generatedUser(experiment, usages), ...ticks.flatMap(accountOf)],
    steps: explanation.steps.map(({ phase, depth, text, location }) => ({
      phase,
      depth,
      text,
      file: location && (location.file in program ? location.file : pathInHaricot(location.file)),
      line: location?.line,
    })),
  };
}

type TickUsage = Usage & (typeof SWITCHES)[number];

function usageOfTicks({ ticked }: Experiment, usages: Usages): TickUsage[] {
  const all = [...usages.ofBeans(), usages.ofUserProperties()];
  return SWITCHES.filter(({ id }) => ticked.has(id)).map((each) => {
    const declaration = each.bean ?? (each.id === 'primary' ? PRIMARY : USER_PROPERTIES);
    return { ...each, ...all.find(({ name }) => name === declaration)! };
  });
}

function accountOf({ account, name, used, bypassed }: TickUsage): Account[] {
  if (!account) return [];
  const refusal =
    bypassed && `${name}, which has ${account.username}, ${used ? 'checks no password' : 'is unused'}. ${bypassed}`;
  return [{ ...account, refusal }];
}

function generatedUser({ log }: Experiment, usages: Usages): Account {
  const [password] = log.flatMap(({ message }) => /generated security password: (\S+)/.exec(message)?.[1] ?? []);
  if (password) return { username: 'user', password };
  const reason = usages.whyNoDefaultUser() ?? `${USER_PROPERTIES} gives the default user another name and password.`;
  return { username: 'user', refusal: `The generated user is gone. ${reason}` };
}

function conditionRows({ beans }: Explanation): Row[] {
  const place = ({ label, location }: ExplainedBean): string =>
    location && label.startsWith('App.') ? `${label} (${location.file}:${location.line})` : label;
  return beans
    .filter(({ conditions, skipped }) => conditions.length > 0 && skipped?.with === undefined)
    .map(({ label, skipped }) => {
      const row = { text: label, minor: !WATCHED.includes(label) };
      if (!skipped) return { ...row, tag: 'applied', note: 'No bean of yours replaces it.' };
      const causes = beans.filter(({ id }) => skipped.because.includes(id)).map(place);
      return {
        ...row,
        tag: 'backed off',
        note: causes.length > 0 ? `Because of ${causes.join(', ')}` : skipped.reason,
      };
    });
}

function sectionRows({ beans, sections }: Explanation, id: string): Row[] {
  const rowsOf = (nodes: readonly ExplanationNode[] = [], depth = 0): Row[] =>
    nodes.flatMap(({ label, note, bean, children }) => [
      { text: label, bean: beans.find(({ id }) => id === bean)?.label, note, depth },
      ...rowsOf(children, depth + 1),
    ]);
  return rowsOf(sections.find((section) => section.id === id)?.nodes);
}

/** The steps number a prototype's instances by identity, as in "App.api gets HttpSecurity #1." */
function prototypeRows({ beans, steps, failure }: Explanation): Row[] {
  const prototype = beans.find(({ type }) => type === 'HttpSecurity');
  const handOvers = steps.filter(({ bean, text }) => bean === prototype?.id && /HttpSecurity #\d/.test(text));
  return failure ? [] : handOvers.map(({ text }) => ({ text }));
}
