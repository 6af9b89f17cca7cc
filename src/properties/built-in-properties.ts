import { randomBytes, randomUUID } from 'node:crypto';
import { EOL, homedir, tmpdir } from 'node:os';
import { delimiter, sep } from 'node:path';
import { HaricotError } from '../errors/haricot-error.js';
import type { PropertyValue } from './property-source.js';

const RANDOM_NUMBER = /^random\.(int|long)(?:[[(](.*)[\])])?$/;

/** `random.*`, and the Java system properties that Boot's files use for paths. A random value is new at each read. */
export function builtInProperty(name: string, cwd: string): PropertyValue | undefined {
  const values = new Map<string, () => string>([
    ['random.uuid', randomUUID],
    ['random.value', () => randomBytes(16).toString('hex')],
    ['file.separator', () => sep],
    ['path.separator', () => delimiter],
    ['line.separator', () => EOL],
    ['user.dir', () => cwd],
    ['user.home', homedir],
    ['java.io.tmpdir', tmpdir],
  ]);
  const value = values.get(name)?.() ?? randomNumber(name);
  return value === undefined ? undefined : { name, value, origin: 'the built-in properties' };
}

/** `random.int`, `random.int(10)` or `random.long[5,10]`. The upper bound is excluded. */
function randomNumber(name: string): string | undefined {
  const [, type, range] = RANDOM_NUMBER.exec(name) ?? [];
  if (!type) return undefined;
  const random = BigInt(`0x${randomBytes(16).toString('hex')}`);
  if (range === undefined) return String(BigInt.asIntN(type === 'int' ? 32 : 64, random));
  const [, min = '0', max = '0'] = /^\s*(?:(-?\d+)\s*,)?\s*(-?\d+)\s*$/.exec(range) ?? [];
  const size = BigInt(max) - BigInt(min);
  if (size > 0) return String(BigInt(min) + (random % size));
  throw new HaricotError('INVALID_PROPERTY', `the range of a \${random.${type}} holds no number`, {
    action: `Write random.${type}(10) for 0 to 9, or random.${type}[5,10] for 5 to 9.`,
  });
}
