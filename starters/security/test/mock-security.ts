import { randomUUID } from 'node:crypto';
import type { Request } from 'express';
import { HaricotError, type ApplicationContext } from 'haricot';
import { injectCsrfToken, injectLogin } from '../inspect/trace/injection.js';
import { exchangeOf } from '../web/chain/exchange.js';
import { FilterChainProxy } from '../web/chain/filter-chain-proxy.js';
import type { TraceStep } from '../web/chain/request-trace.js';
import { mockJwtLogin, type MockJwt } from './mock-jwt.js';
import { mockLogin, type MockUserLike } from './mock-user.js';

const HEADER = 'x-haricot-test-ticket';

/** The options of a mock request. */
export interface MockRequest {
  /** Who has logged in before. */
  user?: MockUserLike;
  /** A bearer token, in place of `user`. Like a real one, it needs no CSRF token. */
  jwt?: MockJwt;
  /** Whether it has a valid CSRF token. */
  csrf?: boolean;
}

/** Prepares requests to one context. */
export interface MockSecurity {
  /** The headers for one request, for supertest's `set()` or fetch's `headers`. */
  headers(this: void, request: MockRequest): Record<string, string>;
}

/** What is done to a request at each step of its way through the filters. */
type Preparation = (req: Request, step: TraceStep) => void;

const mocks = new WeakMap<FilterChainProxy, MockSecurity>();

/**
 * Lets this process send requests to a context as any user. A request carries only a random ticket, which is good
 * once, and which nothing reads in a context that was not passed to this function.
 *
 * @example
 * ```ts
 * const { headers } = mockSecurity(context);
 * await request(url).post('/notes').set(headers({ user: 'ada', csrf: true })).expect(201);
 * ```
 */
export function mockSecurity(context: ApplicationContext): MockSecurity {
  if (typeof context?.containsBean !== 'function' || !context.containsBean(FilterChainProxy)) {
    throw new HaricotError('NO_WEB_SECURITY', 'mockSecurity() was given no context with security filters', {
      action: 'Pass the started context of an app with @EnableWebSecurity(), or security.context after secure().',
    });
  }
  const proxy = context.getBean(FilterChainProxy);
  if (!mocks.has(proxy)) mocks.set(proxy, install(proxy));
  return mocks.get(proxy)!;
}

function install(proxy: FilterChainProxy): MockSecurity {
  const tickets = new Map<string, Preparation>();
  const { tracer } = proxy;
  proxy.tracer = (req, res) => {
    const trace = tracer?.(req, res);
    const ticket = req.get(HEADER);
    if (ticket === undefined) return trace;
    const prepare = tickets.get(ticket);
    if (!prepare) throw unknownTicket();
    tickets.delete(ticket);
    delete req.headers[HEADER];
    return (step) => {
      prepare(req, step);
      trace?.(step);
    };
  };
  return {
    headers(request) {
      const ticket = randomUUID();
      tickets.set(ticket, preparationOf(request));
      return { [HEADER]: ticket };
    },
  };
}

function preparationOf({ user, jwt, csrf, ...unknown }: MockRequest): Preparation {
  const [stray] = Object.keys(unknown);
  if (stray !== undefined || (user !== undefined && jwt !== undefined)) {
    throw new HaricotError('INVALID_MOCK', `a mock request cannot have ${stray ?? 'both a user and a jwt'}`, {
      action: "Write { user: { username: 'ada', roles: ['ADMIN'] }, csrf: true }, or { jwt: { claims } }.",
    });
  }
  const login = user === undefined ? undefined : mockLogin(user);
  const bearer = jwt && mockJwtLogin(jwt);
  return (req, step) => {
    if (step.kind === 'csrf' && (csrf ?? bearer)) injectCsrfToken(req, step.token);
    if (step.kind !== 'chain' || step.chain.filters.length === 0) return;
    if (login) injectLogin(req, login);
    if (bearer) {
      const exchange = exchangeOf(req);
      exchange.context.authentication = bearer;
      exchange.transientLogin = true;
    }
  };
}

/** Were the request to go on as anonymous, a test that expects a 401 or 403 would pass for the wrong reason. */
function unknownTicket(): HaricotError {
  return new HaricotError('UNKNOWN_TEST_TICKET', 'these mock headers were used before, or are of another context', {
    action: "Call headers() once for each request, and give fetch redirect: 'manual'.",
  });
}
