import type { Awaitable } from '../awaitable.js';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import type { ApplicationContext } from '../context/application-context.js';
import { discoverStarters } from '../context/discover-starters.js';
import { readContext, reportProperties, type RunOptions } from '../context/run.js';
import type { Source } from '../annotations/source.js';
import { HaricotError } from '../errors/haricot-error.js';
import { Logging, type Level, type LogDestination } from '../logging/logging.js';
import type { Environment } from '../properties/environment.js';
import { loadEnvironment } from '../properties/load-environment.js';
import { explainBeans } from './explain-beans.js';
import { explainFailure } from './explain-failure.js';
import { explainSteps } from './explain-steps.js';
import { explain } from './explain.js';
import type { Explanation } from './explanation.js';
import { maskSecrets } from './mask-secrets.js';
import { StartRecorder } from './start-recorder.js';

/** The options of `inspect`. A `logger` gets the log as it is, with no mask. */
export interface InspectOptions extends RunOptions {
  /** Beans and configurations to leave out, by name (`users`) or by label (`App.users`). */
  without?: readonly string[];
}

/** The result of `inspect`: an app whose beans are created but not started. */
export interface Inspection extends AsyncDisposable {
  /** Missing if the app could not start. */
  readonly context?: ApplicationContext;
  readonly explanation: Explanation;
  close(): Promise<void>;
}

/**
 * Creates an app's singletons and explains them. It starts no `Lifecycle` bean, and so opens no port.
 * For an app that cannot start it resolves too, with the failure and whatever was decided before it.
 * Give it a promise of the app, and an error in loading the app is such a failure too.
 *
 * @example
 * ```ts
 * await using inspection = await inspect(App, { without: ['users'] });
 * ```
 */
export async function inspect(
  app: Awaitable<Source | readonly Source[]>,
  options: InspectOptions = {},
): Promise<Inspection> {
  const [loaded] = await Promise.allSettled([app]);
  const lines: string[] = [];
  const logger = recording(lines, options.logger);
  const unmatched = new Set(options.without);
  const veto = ({ name, label }: BeanDefinition): string | undefined => {
    if (!options.without?.some((each) => each === name || each === label)) return undefined;
    for (const each of [name, label]) unmatched.delete(each);
    return 'it was left out on request';
  };

  const recorder = new StartRecorder();
  let environment: Environment | undefined;
  let context: ApplicationContext | undefined;
  let explanation: Explanation;
  try {
    environment = await loadEnvironment(options);
    const logging = new Logging(environment, logger);
    const sources = [...[await app].flat(), ...(await discoverStarters(environment, logging.logger('haricot')))];
    const read = (context = readContext(sources, environment, logging, { exclude: options.exclude, veto }, recorder));
    if (unmatched.size === 0) await read.refresh().finally(() => reportProperties(read, logging));
    recorder.stop();
    explanation = unmatched.size === 0 ? await explain(read) : { beans: [], sections: [], log: [], steps: [] };
  } catch (error) {
    const cause: unknown = loaded.status === 'rejected' ? loaded.reason : error;
    recorder.fail(cause);
    const failure = explainFailure(cause, context, environment);
    explanation = { beans: context ? explainBeans(context) : [], sections: [], log: [], steps: [], failure };
  }
  explanation.log = lines.map((line) => maskSecrets(line, environment));
  explanation.steps = explainSteps(recorder, explanation, context, environment);

  const close = async (): Promise<void> => await context?.abandon();
  if (explanation.failure || unmatched.size > 0) await close();
  if (context && unmatched.size > 0) throw unknownBean([...unmatched][0]!);
  return { context: explanation.failure ? undefined : context, explanation, close, [Symbol.asyncDispose]: close };
}

function recording(lines: string[], next: LogDestination | undefined): LogDestination {
  const at =
    (level: Level): LogDestination[Level] =>
    (fields, message) => {
      lines.push(`${level.toUpperCase()} [${fields.logger}] ${message}`);
      next?.[level](fields, message);
    };
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}

function unknownBean(name: string): HaricotError {
  return new HaricotError('UNKNOWN_BEAN', `the app has no bean named ${JSON.stringify(name)} to leave out`, {
    action: 'Give the name of a bean (users), its declaration (App.users), or the class of a configuration.',
  });
}
