import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { HaricotError } from '../errors/haricot-error.js';
import { Environment } from './environment.js';
import { readDocuments, readDotenv } from './files/application-files.js';
import { applies, assertChoosesNoProfiles, environmentOf, isConditional } from './profiles.js';
import { commandLineSource, objectSource, variablesOf, variablesSource, type Properties } from './property-source.js';
import { checkSpringDirectives } from './spring-directives.js';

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
  const overrides = [commandLineSource(args), variablesSource(variablesOf(env)), readDotenv(directory)];
  const defaults = objectSource(properties, "run's options");
  const general = await readDocuments(directory, 'application');
  const first = environmentOf([...overrides, ...general.filter((document) => !isConditional(document)), defaults]);

  const profiles = first.effectiveProfiles.toReversed();
  const specific = (await Promise.all(profiles.map((each) => readDocuments(directory, `application-${each}`)))).flat();
  [...specific, ...general.filter(isConditional)].forEach(assertChoosesNoProfiles);
  const documents = [...specific, ...general].filter((document) => applies(document, first));

  const sources = [...overrides, ...documents, defaults];
  const environment = new Environment(sources, first.activeProfiles, first.defaultProfiles, directory);
  environment.usage.warnings = sources.flatMap(checkSpringDirectives);
  return environment;
}

function existingFolder(cwd: string | URL): string {
  const path = typeof cwd === 'string' ? cwd : fileURLToPath(cwd);
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
  throw new HaricotError('INVALID_PROPERTY_FILE', `there is no folder ${path}`, {
    action: "Set run's option cwd to the folder that holds application.yml, or leave it out.",
  });
}
