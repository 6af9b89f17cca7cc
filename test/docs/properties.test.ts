import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { Duration } from 'haricot';
import { root } from '../../scripts/set-up.js';
import { declarationsOf } from '../../src/annotations/declarations.js';
import { filesIn, read } from './manual.js';

/** The full name and the default of each field, through nested groups. */
function fieldsOf(group: object, prefix: string): [string, unknown][] {
  return Object.entries(group).flatMap(([field, value]) => {
    const name = `${prefix}.${field.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    const isGroup = typeof value === 'object' && !Array.isArray(value) && !(value instanceof Duration);
    return isGroup ? fieldsOf(value, name) : [[name, value]];
  });
}

describe('properties.md', () => {
  const fields = new Map<string, unknown>();
  const rows = read('docs/properties.md').matchAll(/^\| `([^`]+)` *\|([^|]*)\|/gm);
  const listed = new Map([...rows].map(([, name, byDefault]) => [name, byDefault.trim().replaceAll('`', '')]));

  before(async () => {
    for (const { path, text } of filesIn(['src', 'starters'], '.ts')) {
      if (!/^@ConfigurationProperties\(/m.test(text)) continue;
      const classes = Object.values(await import(pathToFileURL(join(root, path)).href));
      const bound = classes.filter((type) => typeof type === 'function' && declarationsOf(type).propertyPrefix);
      expect(bound, `the properties classes that ${path} exports`).not.to.deep.equal([]);
      for (const type of bound) {
        for (const field of fieldsOf(new type(), declarationsOf(type).propertyPrefix!)) fields.set(...field);
      }
    }
  });

  it('lists every field of the built-in properties classes', () => {
    expect([...fields.keys()]).to.include.members(['server.port', 'session.redis.ssl.enabled', 'datasource.url']);
    expect([...fields.keys()].filter((name) => !listed.has(name))).to.deep.equal([]);
  });

  it('gives their defaults', () => {
    for (const [name, value] of fields) {
      // These follow the heap's size, and the table gives their most.
      if (name.startsWith('session.memory.')) expect(value, name).to.be.within(1, Number(listed.get(name)));
      else if (value instanceof Duration) expect(Duration.parse(listed.get(name)!).millis, name).to.equal(value.millis);
      else if (value !== undefined && !Array.isArray(value)) expect(listed.get(name), name).to.equal(String(value));
    }
  });
});
