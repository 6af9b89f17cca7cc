import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { HaricotError } from '../errors/haricot-error.js';
import { Environment } from './environment.js';
import { ConfigFiles } from './files/config-files.js';
import { parseDotenv } from './files/dotenv-format.js';
import { parseJson } from './files/json-format.js';
import { namesIn, readText, spellingIn } from './files/read-text.js';
import { assertNoLegacySelector, environmentOf } from './profiles.js';
import {
  commandLineSource,
  objectSource,
  PropertySource,
  variablesOf,
  variablesSource,
  type Properties,
} from './property-source.js';

/** Where `run` finds properties. */
export interface EnvironmentOptions {
  /** The command line; by default that of the process. */
  args?: readonly string[];
  /** The environment variables; by default those of the process. */
  env?: Readonly<Record<string, string | undefined>>;
  /** The folder that holds `application.yml`, `.env` and `config/`, and the base for relative paths. */
  cwd?: string | URL;
  /** Defaults, which every other source overrides. */
  properties?: Properties;
}

/** Loads in two passes: first the sources that can activate profiles, then the profile-specific documents. */
export async function loadEnvironment(options: EnvironmentOptions): Promise<Environment> {
  const { args = process.argv.slice(2), env = process.env, cwd = process.cwd(), properties = {} } = options;
  const directory = existingFolder(cwd);
  const commandLine = commandLineSource(args);
  const variables = [variablesSource(variablesOf(env)), readDotenv(directory)];
  const defaults = objectSource(properties, "run's options");
  const overrides = [commandLine, inlineJson([commandLine, ...variables, defaults]), ...variables];
  [...overrides, defaults].forEach(assertNoLegacySelector);

  const files = new ConfigFiles(overrides, defaults, { directory, variables: env });
  const first = environmentOf(await files.load());
  const environment = new Environment(await files.load(first), first.activeProfiles, first.defaultProfiles, directory);
  environment.usage.warnings = files.warnings;
  return environment;
}

function readDotenv(directory: string): PropertySource {
  const file = spellingIn(namesIn(directory), '.env');
  return variablesSource(parseDotenv(readText(directory, file) ?? '', file));
}

/** The properties in `SPRING_APPLICATION_JSON`. As in Boot, a `null` there overrides nothing. */
function inlineJson(sources: readonly PropertySource[]): PropertySource {
  const json = sources.map((source) => source.get('spring.application.json')).find((each) => each?.value);
  return new PropertySource(json ? parseJson(json.value, json.name, { skipNulls: true }).flat() : []);
}

function existingFolder(cwd: string | URL): string {
  const path = typeof cwd === 'string' ? cwd : fileURLToPath(cwd);
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
  throw new HaricotError('INVALID_PROPERTY_FILE', `there is no folder ${path}`, {
    action: "Set run's option cwd to the folder that holds application.yml, or leave it out.",
  });
}
