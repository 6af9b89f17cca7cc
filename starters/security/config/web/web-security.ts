import { CallSite, token, type Awaitable, type Logger, type StepRecorder } from 'haricot';
import { debugTrace } from '../../web/chain/debug-trace.js';
import { declaredAt } from '../../web/chain/declared-at.js';
import { FilterChainProxy } from '../../web/chain/filter-chain-proxy.js';
import { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import type { HttpFirewall } from '../../web/firewall/http-firewall.js';
import { StrictHttpFirewall } from '../../web/firewall/strict-http-firewall.js';
import { toMatchers, type RequestMatcherLike } from '../../web/matchers/request-matchers.js';
import {
  AbstractConfiguredSecurityBuilder,
  type ObjectPostProcessor,
} from '../builders/abstract-configured-security-builder.js';
import { BuildSteps } from '../builders/build-steps.js';
import { assertReachable, type NamedChain } from './chain-checks.js';

/**
 * A bean that configures `WebSecurity`: what applies to all chains, such as the firewall and ignored requests.
 *
 * @example
 * ```ts
 * @Bean(WebSecurityCustomizer)
 * assets(): WebSecurityCustomizer {
 *   return (web) => web.ignoring().requestMatchers('/assets/**');
 * }
 * ```
 */
export const WebSecurityCustomizer = token<WebSecurityCustomizer>('WebSecurityCustomizer');
export type WebSecurityCustomizer = (web: WebSecurity) => unknown;

/** Picks the requests that pass no filter. */
export interface IgnoredRequestConfigurer {
  requestMatchers(...patterns: RequestMatcherLike[]): IgnoredRequestConfigurer;
}

/** Builds the `FilterChainProxy` from the firewall and the chains. */
export class WebSecurity extends AbstractConfiguredSecurityBuilder<FilterChainProxy> {
  readonly #logger: Logger;
  readonly #ignored: NamedChain[] = [];
  readonly #chains: NamedChain[] = [];
  #firewall: HttpFirewall = new StrictHttpFirewall();
  #debug = false;

  /** @internal */
  constructor(objectPostProcessor: ObjectPostProcessor, logger: Logger, recorder?: StepRecorder) {
    super('WebSecurity', objectPostProcessor);
    this.#logger = logger;
    this.startSteps = recorder && new BuildSteps(recorder, this);
  }

  /** Requests that get no security at all: no headers, no user. For a public page, prefer `permitAll()`. */
  ignoring(): IgnoredRequestConfigurer {
    return {
      requestMatchers: (...patterns) => {
        this.assertNotBuilt('ignored requests');
        const site = CallSite.ofCaller();
        const chains = toMatchers(patterns).map((matcher) => declaredAt(new SecurityFilterChain(matcher, []), site));
        this.#ignored.push(...chains.map((chain) => ({ name: 'ignoring()', chain })));
        return this.ignoring();
      },
    };
  }

  /** By default the `HttpFirewall` bean, else a `StrictHttpFirewall`. */
  httpFirewall(firewall: HttpFirewall): this {
    this.assertNotBuilt('a firewall');
    this.#firewall = firewall;
    return this;
  }

  /** Logs each request's chain, filters and decision. */
  debug(debug = true): this {
    this.assertNotBuilt('debugging');
    this.#debug = debug;
    return this;
  }

  /** @internal */
  addChain(name: string, chain: SecurityFilterChain): void {
    this.#chains.push({ name, chain });
  }

  protected performBuild(): Awaitable<FilterChainProxy> {
    assertReachable(this.#ignored, this.#chains);
    const named = [...this.#ignored, ...this.#chains];
    const chains = named.map(({ chain }) => chain);
    const proxy = new FilterChainProxy(chains, this.#firewall, this.#logger);
    this.startSteps?.record(describeProxy(named));
    if (this.#debug) {
      this.#logger.warn(
        'Security debugging is on: every request is logged with its path and its user. Turn it off in production.',
      );
      proxy.tracer = (req, res) => debugTrace(req, res, this.#logger);
    }
    return this.objectPostProcessor.postProcess(proxy);
  }
}

function describeProxy(chains: readonly NamedChain[]): string {
  const order = chains.map(({ name, chain }) => `${name} for ${chain.description}`).join(', then ') || 'none';
  return `The result is the FilterChainProxy, which gives a request to the first chain that matches: ${order}.`;
}
