import { createServer } from 'node:http';
import type { ApplicationContext } from 'haricot';
import { SessionStore } from 'haricot/session';
import { WebServer } from 'haricot/web';
import { isAuthenticated } from '../../core/authentication/trust.js';
import { withoutQuery } from '../../web/chain/exchange.js';
import type { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import { Routing } from '../express/routing.js';
import { describeAnswer, masked, outsideSecurity } from './describe-answer.js';
import { describeChains } from './describe-chains.js';
import { recordLogin } from './record-login.js';
import { Rehearsal } from './rehearsal.js';
import { ScratchSession } from './scratch-session.js';
import { sendInMemory, type Message } from './send-in-memory.js';
import { inventedUser, knownUser, type StandIn } from './stand-in.js';
import { messageOf, withLogin } from './trace-message.js';
import type { LoginStep, Trace, TracedCaller, TraceRequest } from './trace-types.js';

const SIDE_EFFECTS =
  "The app's filters and its middleware before security ran, and its listeners heard their events. " +
  'No session, remember-me token or password hash was written.';

/**
 * Sends a request through the real middleware and filters, in memory, and says what each did. No route's handler runs.
 *
 * @example
 * const { answer } = await trace(context, { path: '/admin', as: 'ada' });
 */
export async function trace(context: ApplicationContext, request: TraceRequest): Promise<Trace> {
  let message = messageOf(request);
  const routing = new Routing(context, request.app);
  const asked = { method: message.method, path: masked(message.path) };
  const prefix = securityPrefix(routing, message);
  if (prefix === undefined) return { request: asked, chains: [], login: [], answer: outsideSecurity(), notes: [] };
  if (request.login) {
    message = withLogin(message, request.login, message.path.slice(prefix.length) || '/', routing);
  }

  const standIns = await standInsOf(context, routing.proxy.chains, request);
  const used = new Set<PromiseSettledResult<StandIn>>();
  const login: LoginStep[] = [];
  const rehearsal = new Rehearsal({
    csrf: request.csrf ?? true,
    observer: recordLogin(context, login),
    callerIn(chain) {
      const standIn = standIns.get(chain);
      if (standIn) used.add(standIn);
      return standIn?.status === 'fulfilled' ? standIn.value.authentication : undefined;
    },
  });
  const session = new ScratchSession(await context.resolveBean(SessionStore));
  const isServed = !request.app && context.containsBean(WebServer);
  const server = isServed ? context.getBean(WebServer).server : createServer(routing.app);
  const response = await sendInMemory(message, server, (req, res) => {
    session.attachTo(req);
    rehearsal.follow(req, res);
  }).finally(() => rehearsal.end());

  const notes = [...used].map((standIn) => {
    if (standIn.status === 'rejected') throw standIn.reason;
    return standIn.value.note;
  });
  if (rehearsal.addedCsrfToken) notes.push('The request was given a valid CSRF token.');
  if (message.headers.cookie) notes.push('Session and remember-me cookies are not read.');
  const chains = describeChains(context, rehearsal);
  const caller = callerOf(rehearsal);
  const answer = describeAnswer(rehearsal, chains, response);
  return { request: asked, ...(caller && { caller }), chains, login, answer, notes: [...notes, SIDE_EFFECTS] };
}

/** Nothing if a route would take the request first, or it never meets security. Such a request is not sent. */
function securityPrefix(routing: Routing, { method, path }: Message): string | undefined {
  const names = ['_all', method.toLowerCase(), ...(method === 'HEAD' ? ['get'] : [])];
  for (const { layer, prefix } of routing.layersAt(withoutQuery(path))) {
    if (routing.isSecurity(layer)) return prefix;
    if (names.some((name) => layer.route?.methods[name])) return undefined;
  }
  return undefined;
}

/** Only the request itself shows which chain takes it, so the user is looked up for each. */
async function standInsOf(
  context: ApplicationContext,
  chains: readonly SecurityFilterChain[],
  { as, authorities }: TraceRequest,
): Promise<Map<SecurityFilterChain, PromiseSettledResult<StandIn>>> {
  if (as === undefined) return new Map();
  const guarding = chains.filter(({ filters }) => filters.length > 0);
  const results = await Promise.allSettled(
    guarding.map(async (chain) => (authorities ? inventedUser(as, authorities) : knownUser(context, chain, as))),
  );
  return new Map(guarding.map((chain, index) => [chain, results[index]!]));
}

function callerOf({ exchange, steps }: Rehearsal): TracedCaller | undefined {
  const caller = exchange?.context.authentication ?? steps.findLast((step) => step.kind === 'filter')?.caller;
  return caller && { name: caller.name, authorities: [...caller.authorities], anonymous: !isAuthenticated(caller) };
}
