interface Switch {
  id: string;
  label: string;
  hint: string;
  /** The `@Bean` method that it adds to the program. */
  bean?: string;
  /** The switch that this one depends on. */
  needs?: string;
  /** The user that its code names. */
  account?: { username: string; password: string };
}

const LIST = [
  {
    id: 'users',
    label: 'A user service',
    hint: 'Knows ada. Start here.',
    bean: 'App.users',
    account: { username: 'ada', password: 'secret' },
  },
  {
    id: 'staff',
    label: 'A second user service',
    hint: 'Knows bob. Which one wins?',
    bean: 'App.staff',
    account: { username: 'bob', password: 'secret' },
  },
  { id: 'primary', label: '@Primary', hint: 'Makes it the chosen one.', needs: 'staff' },
  { id: 'encoder', label: 'A password encoder', hint: 'Expects bcrypt hashes.', bean: 'App.encoder' },
  {
    id: 'provider',
    label: 'A provider',
    hint: 'Checks carol’s password itself.',
    bean: 'App.provider',
    account: { username: 'carol', password: 'secret' },
  },
  {
    id: 'manager',
    label: 'A manager',
    hint: 'Brings its own provider, for dave.',
    bean: 'App.manager',
    account: { username: 'dave', password: 'secret' },
  },
  { id: 'chain', label: 'A filter chain', hint: 'Own rules, no HTTP Basic.', bean: 'App.chain' },
  { id: 'api', label: 'A chain for the API', hint: 'Gets its own HttpSecurity.', bean: 'App.api', needs: 'chain' },
  { id: 'links', label: 'One-time tokens', hint: 'A starter for login by link.', bean: 'App.links' },
  {
    id: 'properties',
    label: 'User properties',
    hint: 'Names the default user erin.',
    account: { username: 'erin', password: 'secret' },
  },
  {
    id: 'directory',
    label: 'A bean that needs users',
    hint: 'Injects one user service, or fails.',
    bean: 'App.directory',
  },
] as const satisfies readonly Switch[];

export type SwitchId = (typeof LIST)[number]['id'];
export type Ticked = ReadonlySet<SwitchId>;

/** What can be ticked, in the page's order. */
export const SWITCHES: readonly (Switch & { id: SwitchId })[] = LIST;

/** Returns an error message if the list of ticked switches is invalid. */
export function validateTicked(ticked: unknown): string | undefined {
  const ids: unknown[] = SWITCHES.map(({ id }) => id);
  if (!Array.isArray(ticked) || !ticked.every((id) => ids.includes(id))) {
    return `Send JSON in which "ticked" lists any of: ${ids.join(', ')}.`;
  }
  const alone = SWITCHES.find(({ id, needs }) => ticked.includes(id) && needs && !ticked.includes(needs));
  return alone && `"${alone.id}" needs "${alone.needs}". Tick both, or neither.`;
}
