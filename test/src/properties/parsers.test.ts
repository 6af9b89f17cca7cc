import { expect } from 'chai';
import fc from 'fast-check';
import { dump } from 'js-yaml';
import { parseDotenv } from '../../../src/properties/files/dotenv-format.js';
import { parseJson } from '../../../src/properties/files/json-format.js';
import { parseProperties } from '../../../src/properties/files/properties-format.js';
import { parseYaml } from '../../../src/properties/files/yaml-format.js';
import { expandPlaceholders } from '../../../src/properties/placeholders.js';
import { objectSource } from '../../../src/properties/property-source.js';

const seeded = { seed: 4, numRuns: 300 };
const pieces = [...'ab1é😀 \t\n:=#!&*-,"\'`\\{}[]|>$?%', '${', ': ', '- ', '---\n', '<<: ', 'null', '\\u'];
const text = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 14 });
const key = fc.stringMatching(/^[a-z]{1,4}$/);
const { tree } = fc.letrec<Record<string, never>>(
  (tie) =>
    ({
      tree: fc.dictionary(key, tie('node'), { maxKeys: 3 }),
      node: fc.oneof({ maxDepth: 3 }, text, fc.array(tie('node'), { maxLength: 3 }), tie('tree')),
    }) as never,
);
const pairs = (values) => values.flat().map(({ name, value }) => [name, value]);

describe('the parsers, on random input', () => {
  it('read back any tree from YAML and JSON', () =>
    fc.assert(
      fc.asyncProperty(tree, fc.integer({ min: -1, max: 2 }), async (data, flowLevel) => {
        const expected = pairs(objectSource(data, '').values);
        expect(pairs(await parseYaml(dump(data, { flowLevel }), 'f'))).to.eql(expected);
        expect(pairs(parseJson(JSON.stringify(data, null, flowLevel), 'f'))).to.eql(expected);
      }),
      seeded,
    ));

  it('read back any escaped text from .properties, .env and placeholders', () =>
    fc.assert(
      fc.property(text, (value) => {
        const escaped = (special) => value.replace(special, '\\$&').replaceAll('\n', '\\n');
        expect(pairs(parseProperties(`a=${escaped(/[\\ \t]/g)}\nb=1`, 'f'))).to.eql([
          ['a', value],
          ['b', '1'],
        ]);
        expect(pairs(parseDotenv(`a="${escaped(/[\\"]/g)}"\nb=1`, 'f'))).to.eql([
          ['a', value],
          ['b', '1'],
        ]);
        const property = { name: 'a', value: value.replaceAll('${', '\\${'), origin: '' };
        expect(expandPlaceholders(property, () => undefined)).to.equal(value);
      }),
      seeded,
    ));

  for (const parse of [parseYaml, parseJson, parseProperties, parseDotenv]) {
    it(`${parse.name} reads any text, or rejects it with a line and without a value`, () =>
      fc.assert(
        fc.asyncProperty(fc.constantFrom('', 'a: ', 'a=', '{"a":'), text, text, async (start, before, after) => {
          try {
            await parse(`${start}${before}s3cret${after}`, 'f');
          } catch (error) {
            expect(error.code, error.stack).to.equal('INVALID_PROPERTY_FILE');
            expect(error.message)
              .to.match(/^f:\d+ /)
              .and.not.include('s3cret');
          }
        }),
        { ...seeded, numRuns: 2000 },
      ));
  }
});
