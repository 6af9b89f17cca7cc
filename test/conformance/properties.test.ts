// Replays what Spring Boot 3.5.16 read from files, arguments and variables. The type of an expected value says how its
// key is read: an array as a list, an object as a map, a number as a duration in milliseconds.
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { ConfigurationProperties, decorate, Duration, HaricotError, Property } from 'haricot';
import { ServerProperties } from 'haricot/web';
import { startIn } from '../src/properties/app-folder.js';

const cases = JSON.parse(readFileSync(new URL('vectors/properties.json', import.meta.url), 'utf8'));

function bindingFor(expected) {
  if (Array.isArray(expected)) return { type: [String] };
  if (typeof expected === 'number') return { type: Duration };
  if (typeof expected === 'boolean') return { type: Boolean };
  return expected && typeof expected === 'object' ? { mapOf: String } : undefined;
}

async function read({ files, args, env }, key, expected) {
  const binding = key === '(profiles)' ? undefined : bindingFor(expected);
  class Holder {
    value = undefined;
  }
  decorate(Holder, [ConfigurationProperties('replay')], { value: [Property({ ...binding, alias: binding && key })] });
  const { environment, beans } = await startIn(files, [Holder, ServerProperties], { args, env });
  if (key === '(profiles)') return environment.activeProfiles;
  const value = binding ? beans[0].value : environment.getProperty(key);
  return value instanceof Duration ? value.millis : (value ?? null);
}

describe('conformance with the properties of Spring Boot', () => {
  for (const each of cases) {
    it(each.name, async () => {
      if (each.expect === 'fails') {
        expect(await read(each, 'app.value', null).catch((error) => error)).to.be.instanceOf(HaricotError);
        return;
      }
      for (const [key, expected] of Object.entries(each.expect)) {
        expect(await read(each, key, expected), key).to.eql(expected);
      }
    });
  }
});
