/** The roots of Haricot's own properties, under which a name is the same with and without `spring.`. */
const OWN_ROOT =
  /^(server|security|session|datasource|data[._]redis|jdbc[._]template|lifecycle[._]timeout|management|profiles|config[._]activate|logging|debug|autoconfigure)([-._[]|$)/i;
const SPRING = /^spring[._]/i;

export function hasSpringPrefix(name: string): boolean {
  return SPRING.test(name);
}

export function isOwnName(name: string): boolean {
  return OWN_ROOT.test(name.replace(SPRING, ''));
}

/** The fallback for a name that is not one of Haricot's: `spring.mail.host` for `mail.host`, and the reverse. */
export function twinOf(name: string): string | undefined {
  if (isOwnName(name)) return undefined;
  if (hasSpringPrefix(name)) return name.replace(SPRING, '');
  return (isVariableName(name) ? 'SPRING_' : 'spring.') + name;
}

export function isVariableName(name: string): boolean {
  return /^[A-Z][A-Z\d_]*$/.test(name);
}

export function childName(parent: string, key: string): string {
  return parent === '' || key.startsWith('[') ? parent + key : `${parent}.${key}`;
}

/** One spelling for `remember-me.key`, `rememberMe.key` and the like. `roles[0]` becomes `roles.0`. */
export function canonicalName(name: string): string {
  return withoutOwnPrefix(name)
    .toLowerCase()
    .replace(/\[([^[\]]*)\]/g, '.$1')
    .replace(/[-_]/g, '');
}

/** A name without any separator, which all its spellings share. */
export function compactName(name: string): string {
  return canonicalName(name).replaceAll('.', '');
}

/**
 * Whether a name as a source writes it is the one asked for. A variable may have a `_` for a dash, and must have one
 * for a dot: `HOSTNAME` is not `host.name`. Text in brackets is compared exactly.
 */
export function isSameName(asked: string, written: string, isVariable: boolean): boolean {
  if (isVariableName(asked)) return hasSeparatorsOf(written, asked.replaceAll('_', '.'));
  if (isVariable) return hasSeparatorsOf(written, asked);
  const literals = Array.from(asked.matchAll(/\[([^[\]]*)\]/g), ([, literal]) => literal!);
  return canonicalName(asked) === canonicalName(written) && literals.every((literal) => written.includes(literal));
}

/** The rest of a name that lies under a prefix: `host`, `[0].host`. */
export function keyUnder(prefix: string, written: string, isVariable: boolean): string | undefined {
  for (const { index } of written.matchAll(isVariable ? /[_.]/g : /[.[]/g)) {
    if (!isSameName(prefix, written.slice(0, index), isVariable)) continue;
    const key = written.slice(index).replace(/^[_.]/, '');
    return isVariable ? key.toLowerCase().replaceAll('_', '.') : key;
  }
  return undefined;
}

function withoutOwnPrefix(name: string): string {
  return isOwnName(name) ? name.replace(SPRING, '') : name;
}

function hasSeparatorsOf(written: string, asked: string): boolean {
  if (compactName(written) !== compactName(asked)) return false;
  const present = dotPositions(written.replace(/[-_]|(?<=[a-z])(?=[A-Z])/g, '.'));
  return dotPositions(asked).every((position) => present.includes(position));
}

/** How many letters come before each dot. */
function dotPositions(name: string): number[] {
  let letters = 0;
  return canonicalName(name)
    .split('.')
    .map((part) => (letters += part.length));
}
