import { createServer } from 'node:http';
import type { Request, Response } from 'express';
import { HaricotError, type ApplicationContext } from 'haricot';
import { SessionStore, supplyHttpSession } from 'haricot/session';
import { WebServer } from 'haricot/web';
import { isAuthenticated } from '../../core/authentication/trust.js';
import { attachDryRun } from '../../web/chain/dry-run.js';
import { guardHandlers } from '../../web/chain/guard-handlers.js';
import type { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import { Routing } from '../express/routing.js';
import { inventedUser, knownUser, type AssumedLogin } from './assumed-login.js';
import { describeChains } from './describe-chains.js';
import { describeResponse, masked, outsideSecurity } from './describe-response.js';
import { recordLogin } from './record-login.js';
import { ScratchSession } from './scratch-session.js';
import { sendInMemory } from './send-in-memory.js';
import { messageOf, withLogin } from './trace-message.js';
import type { LoginStep, Trace, TracedCaller, TraceRequest } from './trace-types.js';
import { TracedRequest, type TracedRequestOptions } from './traced-request.js';

const SIDE_EFFECTS =
  "The app's filters and its middleware before security ran, and its listeners heard their events. " +
  'No session, remember-me token or password hash was written.';

/**
 * Sends a request through the real middleware and filters, in memory, and says what each did. No route's handler runs.
 *
 * @example
 * ```ts
 * const { answer } = await trace(context, { path: '/admin', as: 'ada' });
 * ```
 */
export async function trace(context: ApplicationContext, request: TraceRequest): Promise<Trace> {
  let message = messageOf(request);
  const routing = new Routing(context, request.app);
  const { proxy } = routing;
  const asked = { method: message.method, path: masked(message.path) };
  const first = routing.firstStop(message.method, message.path);
  // A request that a route would take first, or that never meets security, is not sent.
  if (!first || first.layer.route)
    return { request: asked, chains: [], login: [], answer: outsideSecurity(), notes: [] };
  if (request.login) {
    message = withLogin(message, request.login, message.path.slice(first.prefix.length) || '/', routing);
  }

  const assumedLogins = await assumedLoginsOf(context, proxy.chains, request);
  const used = new Set<PromiseSettledResult<AssumedLogin>>();
  const login: LoginStep[] = [];
  const options: TracedRequestOptions = {
    routing,
    csrf: request.csrf ?? true,
    observer: recordLogin(context, login),
    callerIn(chain) {
      const assumed = assumedLogins.get(chain);
      if (assumed) used.add(assumed);
      return assumed?.status === 'fulfilled' ? assumed.value.authentication : undefined;
    },
  };
  const session = new ScratchSession(await context.resolveBean(SessionStore));
  const isServed = !request.app && context.containsBean(WebServer);
  const server = isServed ? context.getBean(WebServer).server : createServer(routing.app);
  guardHandlers(routing.app);
  let traced: TracedRequest | undefined;
  const response = await sendInMemory(message, server, (req, res) => {
    traced = new TracedRequest(req as Request, res as Response, options);
    attachDryRun(req, traced);
    supplyHttpSession(req, session, session.properties);
  });

  if (!traced) {
    throw new HaricotError(
      'INVALID_TRACE',
      `the request cannot be traced: Node rejected it with ${response.statusCode}`,
      {
        action: 'Check the size and the values of its headers.',
      },
    );
  }
  const notes = [...used].map((assumed) => {
    if (assumed.status === 'rejected') throw assumed.reason;
    return assumed.value.note;
  });
  if (traced.addedCsrfToken) notes.push('The request was given a valid CSRF token.');
  if (message.headers.cookie) notes.push('Session and remember-me cookies are not read.');
  const chains = describeChains(context, traced);
  const caller = callerOf(traced);
  const answer = describeResponse(traced, chains, response);
  return { request: asked, ...(caller && { caller }), chains, login, answer, notes: [...notes, SIDE_EFFECTS] };
}

/** Only the request itself shows which chain takes it, so the user is looked up for each. */
async function assumedLoginsOf(
  context: ApplicationContext,
  chains: readonly SecurityFilterChain[],
  { as, authorities }: TraceRequest,
): Promise<Map<SecurityFilterChain, PromiseSettledResult<AssumedLogin>>> {
  if (as === undefined) return new Map();
  const guarding = chains.filter(({ filters }) => filters.length > 0);
  const results = await Promise.allSettled(
    guarding.map(async (chain) => (authorities ? inventedUser(as, authorities) : knownUser(context, chain, as))),
  );
  return new Map(guarding.map((chain, index) => [chain, results[index]!]));
}

function callerOf({ exchange, steps }: TracedRequest): TracedCaller | undefined {
  const caller = exchange?.context.authentication ?? steps.findLast((step) => step.kind === 'filter')?.caller;
  return caller && { name: caller.name, authorities: [...caller.authorities], anonymous: !isAuthenticated(caller) };
}
