import { existsSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { HaricotError, type Failure } from '../errors/haricot-error.js';
import type { Logger } from '../logging/logger.js';
import { appFolder } from '../packages/app-folder.js';
import { findPackage, readManifest } from '../packages/installed-packages.js';
import type { Environment } from '../properties/environment.js';
import { convert } from '../properties/property-type.js';
import { assertOneCopy } from './installed-copies.js';
import { Starter } from '../annotations/source.js';

const SWITCH = 'autoconfigure.discover-starters';

/**
 * Loads the starters that the app's direct dependencies name in their package.json. Development dependencies are not
 * asked, so that an app is made of the same beans where it is written and where it is deployed.
 */
export async function discoverStarters(environment: Environment, logger: Logger): Promise<Starter[]> {
  const enabled = environment.find(SWITCH);
  if (enabled && !convert(enabled, Boolean)) return [];

  const app = appFolder();
  const { dependencies, optionalDependencies = {} } = readManifest(app) ?? {};
  const starters: Starter[] = [];
  const absent: string[] = [];
  for (const name of Object.keys({ ...dependencies, ...optionalDependencies }).sort()) {
    const folder = findPackage(name, app);
    if (!folder && !Object.hasOwn(optionalDependencies, name)) absent.push(name);
    const field = folder && readManifest(folder)?.haricot;
    if (!folder || field === undefined) continue;
    starters.push(await loadStarter(name, folder, field ? field.starter : undefined));
    logger.info(`Using the starter of the package ${name}`);
  }
  if (absent.length > 0) {
    logger.warn(
      `These dependencies are not in node_modules, so no starter was looked for in them: ${absent.join(', ')}. ` +
        `Run \`npm install\`, or @Import your starters and set ${SWITCH}=false.`,
    );
  }
  return starters;
}

async function loadStarter(name: string, folder: string, path: unknown): Promise<Starter> {
  const broken = (problem: string, { action, cause }: Failure): HaricotError =>
    new HaricotError('INVALID_STARTER', `the starter of the package "${name}" ${problem}`, {
      details: [
        ['Declared in', join(folder, 'package.json')],
        ...(cause instanceof Error ? [['Cause', String(cause)] as const] : []),
      ],
      action: `${action}\nTo start without it, run \`npm uninstall ${name}\`.`,
      cause,
    });

  const file = typeof path === 'string' ? resolve(folder, path) : undefined;
  if (!file?.startsWith(folder + sep)) {
    throw broken('is not declared as a file inside it', {
      action: 'Its package.json should say: "haricot": { "starter": "./index.js" }',
    });
  }
  if (!existsSync(file)) {
    throw broken(`is missing its file ${String(path)}`, {
      action: 'The package should be built, and should list that file under "files".',
    });
  }
  const module = (await import(/* @vite-ignore */ /* webpackIgnore: true */ pathToFileURL(file).href).catch(
    (cause: unknown) => {
      throw broken('failed to load', { action: 'Fix the cause, or install another version of the package.', cause });
    },
  )) as { default?: { default?: unknown } };

  // A starter that was created by another copy of Haricot fails the check below, with the wrong advice.
  assertOneCopy();
  // TypeScript's CommonJS output puts a default export one level down.
  const exported = module.default?.default ?? module.default;
  if (exported instanceof Starter) return exported;
  throw broken(`is not the default export of ${String(path)}`, {
    action: "That file should say: export default starter('name', [TheAutoConfiguration]);",
  });
}
