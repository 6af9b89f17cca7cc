import { auditRoutes, type AuditedRoute, type RouteAudit, type RouteFlag } from 'haricot/security/inspect';
import type { Terminal } from '../terminal.js';
import type { Verb } from '../verb.js';

const GAPS: Readonly<Record<RouteFlag, string>> = {
  'no-chain': 'no chain covers it',
  'no-rule': 'no rule covers it',
  'outside-security': 'it is mounted before or beside security',
};

export const routes: Verb = {
  usage: 'ENTRY [--check]',
  summary: 'Lists every Express route with who may call it, and the rules that can never match.',
  options: {
    check: { type: 'boolean', description: 'exit with 1 if a route is flagged or a rule can never match' },
  },

  async run(app, { options, terminal }) {
    const audit = await auditRoutes(await app.context());
    return { json: audit, text: auditText(audit, terminal), exitCode: options.check && !audit.ok ? 1 : 0 };
  },
};

function auditText({ routes, endpoints = [], guardedMethods, deadRules, ok }: RouteAudit, terminal: Terminal): string {
  const heading = ['Method', 'Path', 'Who', 'Because of'].map((title) => terminal.paint('bold', title));
  const flagged = routes.filter(({ flags }) => flags.length > 0).length;
  const counts = `Routes: ${routes.length}. Flagged: ${flagged}. Rules that can never match: ${deadRules.length}.`;
  return terminal.page(
    routes.length > 0 ? terminal.table([heading, ...routes.flatMap((route) => rowsOf(route, terminal))]) : [],
    terminal.block(
      'Served by filters',
      terminal.table(endpoints.map(({ endpoint, filter }) => [terminal.plain(endpoint), terminal.plain(filter)])),
    ),
    guardedMethods
      ? terminal.block('Method security', [
          'The table has the rules for URLs. A handler that calls a guarded method may still deny the caller.',
          ...terminal.table(
            guardedMethods.map(({ method, rules }) => [method, rules.join(', ')].map((text) => terminal.plain(text))),
          ),
        ])
      : [],
    terminal.block(
      'Rules that can never match',
      deadRules.flatMap(({ rule, reason }) => [terminal.paint('red', rule), `  ${terminal.plain(reason)}`]),
    ),
    [terminal.paint(ok ? 'green' : 'red', counts)],
  );
}

function rowsOf({ method, path, kind, access, note }: AuditedRoute, terminal: Terminal): string[][] {
  const route = [method, terminal.plain(path) + (kind === 'route' ? '' : terminal.paint('dim', ` (${kind})`))];
  if (access.length === 0) return [[...route, terminal.paint('red', 'unknown'), terminal.plain(note ?? '')]];
  return access.map(({ who, rule, flag, note, example }, index) => {
    const reason = flag ? terminal.paint('red', `! ${GAPS[flag]}`) : terminal.plain(rule ?? '');
    const aside = terminal.paint('dim', note ?? (access.length > 1 && example !== path ? `as in ${example}` : ''));
    return [...(index === 0 ? route : ['', '']), terminal.plain(who), [reason, aside].filter(Boolean).join('  ')];
  });
}
