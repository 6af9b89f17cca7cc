import type { Class } from '../annotations/bean-type.js';
import { HaricotError } from '../errors/haricot-error.js';
import { Logging, type LogDestination } from '../logging/logging.js';
import { isInstalled } from '../packages/app-folder.js';
import type { Environment } from '../properties/environment.js';
import { loadEnvironment, type EnvironmentOptions } from '../properties/load-environment.js';
import { unusedPropertyWarnings } from '../properties/unused-properties.js';
import { ApplicationContext } from './application-context.js';
import type { SelectionRules } from '../conditions/select-beans.js';
import { discoverStarters } from './discover-starters.js';
import { Exclusions } from '../conditions/exclusions.js';
import { assertOneCopy } from './installed-copies.js';
import { closeOnSignals } from './shutdown-hook.js';
import type { Source } from '../annotations/source.js';
import type { StartObserver } from './step-recorder.js';
import { TAKE_OVER } from './take-over.js';

/** The options of `run`. */
export interface RunOptions extends EnvironmentOptions {
  /** Auto-configurations to leave out, by class or by name. The property `autoconfigure.exclude` adds to them. */
  exclude?: readonly (Class | string)[];
  /** Where the log goes in place of the console, such as a pino logger. */
  logger?: LogDestination;
  /** `false` makes `run` reject when the app cannot start, and not print the failure and exit. */
  exitOnFailure?: boolean;
  /** `false` leaves SIGTERM and SIGINT alone: closing the context is then up to you. */
  shutdownHook?: boolean;
}

type StartOptions = Pick<RunOptions, 'exclude' | 'logger' | 'shutdownHook'> &
  Partial<Omit<SelectionRules, 'exclusions' | 'observer'>>;

/**
 * Starts an app: reads its definitions and the auto-configurations, creates the singletons, and starts what runs.
 *
 * @example
 * ```ts
 * const context = await run(App);
 * ```
 */
export async function run(app: Source | readonly Source[], options: RunOptions = {}): Promise<ApplicationContext> {
  const tool = Reflect.get(globalThis, TAKE_OVER) as ((...args: unknown[]) => Promise<never>) | undefined;
  if (tool) return tool(run, app, options);
  try {
    const sources = (Array.isArray(app) ? app : [app]) as Source[];
    const environment = await loadEnvironment(options);
    const starters = await discoverStarters(environment, new Logging(environment, options.logger).logger('haricot'));
    return await startContext([...sources, ...starters], environment, options);
  } catch (error) {
    if (options.exitOnFailure === false) throw error;
    await new Promise((written) => process.stderr.write(`\n${describeFailure(error)}\n`, written));
    process.exit(1);
  }
}

/** If the start fails, whatever was created is closed first. */
export async function startContext(
  sources: readonly Source[],
  environment: Environment,
  { logger, shutdownHook = true, ...rules }: StartOptions,
): Promise<ApplicationContext> {
  const logging = new Logging(environment, logger);
  const context = readContext(sources, environment, logging, rules);
  if (isDebug(environment))
    for (const line of String(context.conditions).split('\n')) logging.logger('haricot').info(line);
  try {
    await context.refresh().finally(() => reportProperties(context, logging));
    const starting = context.start();
    if (shutdownHook) closeOnSignals(context, starting);
    await starting;
    return context;
  } catch (error) {
    await context.abandon();
    throw error;
  }
}

/** @internal The first phase of a start: every condition is decided, and no bean is created. */
export function readContext(
  sources: readonly Source[],
  environment: Environment,
  logging: Logging,
  { exclude = [], veto, isInstalled: has = isInstalled }: StartOptions,
  observer?: StartObserver,
): ApplicationContext {
  assertOneCopy();
  const exclusions = new Exclusions(exclude, environment);
  const context = new ApplicationContext(sources, environment, logging, {
    exclusions,
    veto,
    isInstalled: has,
    observer,
  });
  exclusions.checkNames(logging.logger('haricot'));
  return context;
}

/** Also after a failure, whose cause may be a misspelt property. */
export function reportProperties(context: ApplicationContext, logging: Logging): void {
  const { environment, beanDefinitions } = context;
  const logger = logging.logger('haricot');
  const uncreated = beanDefinitions.filter((bean) => context.getSingleton(bean) === undefined);
  if (environment.activeProfiles.length > 0) logger.info(`Active profiles: ${environment.activeProfiles.join(', ')}`);
  for (const warning of unusedPropertyWarnings(environment, uncreated)) logger.warn(warning);
}

/** Other tools read the variable DEBUG too, so a value such as `express:*` is not a mistake. */
function isDebug(environment: Environment): boolean {
  return environment.getProperty('debug')?.toLowerCase() === 'true';
}

/** The failures whose cause is in someone's code, where its stack is the way to find it. */
const THROWN_BY_OTHERS = ['BEAN_CREATION_FAILED', 'INVALID_STARTER'];

function describeFailure(error: unknown): string {
  const known = error instanceof HaricotError;
  const cause = known ? error.cause : error;
  const headline = known ? `${error.message}\n\n  (${error.code})` : String(error);
  const stack = cause instanceof Error && (!known || THROWN_BY_OTHERS.includes(error.code)) ? `\n\n${cause.stack}` : '';
  return `Haricot could not start: ${headline}${stack}\n`;
}
