import { join } from 'node:path';
import { PropertySource, variablesSource } from '../property-source.js';
import { parseDotenv } from './dotenv-format.js';
import { parseJson } from './json-format.js';
import { parseProperties } from './properties-format.js';
import { namesIn, readText, spellingIn } from './read-text.js';
import { parseYaml } from './yaml-format.js';

const FOLDERS = ['config/', ''];
const FORMATS = { properties: parseProperties, yml: parseYaml, yaml: parseYaml, json: parseJson };

export function readDotenv(directory: string): PropertySource {
  const file = spellingIn(namesIn(directory), '.env');
  return variablesSource(parseDotenv(readText(directory, file) ?? '', file));
}

/** The documents of every file with this name, such as `application-dev`. Highest precedence comes first. */
export async function readDocuments(directory: string, name: string): Promise<PropertySource[]> {
  const sources: PropertySource[] = [];
  for (const folder of FOLDERS) {
    const names = namesIn(join(directory, folder));
    for (const [extension, parse] of Object.entries(FORMATS)) {
      const file = folder + spellingIn(names, `${name}.${extension}`);
      const text = readText(directory, file);
      const documents = text === undefined ? [] : await parse(text, file);
      for (const values of documents.reverse()) if (values.length > 0) sources.push(new PropertySource(values));
    }
  }
  return sources;
}
