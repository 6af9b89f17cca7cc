import type { AuditedRoute, DeadRule, FilterEndpoint, RouteAccess, RouteAudit } from 'haricot/security/inspect';
import { breakable } from './bean-parts.js';
import { html, type Html } from './html.js';

const FLAG_NAMES: Record<AuditedRoute['flags'][number], string> = {
  'no-chain': 'No chain covers it',
  'no-rule': 'No rule covers it',
  'outside-security': 'Outside security',
  unknown: 'Not audited',
};

/** Every route with who may call it, then what filters serve, then the rules that never decide. */
export function routesTable({ routes, endpoints = [], guardedMethods, deadRules }: RouteAudit): Html {
  return html`${
    routes.length > 0
      ? table('Table of routes', ['Route', 'Who may call it', 'Decided by'], routes.map(rowsOf))
      : html`<p class="hint">The app has no routes.</p>`
  }
  ${routes.some(({ access }) => access.some(({ rule }) => rule)) && methodSecurityHint(guardedMethods)}
  ${
    endpoints.length > 0 &&
    html`<h3>Served by filters</h3>
      <p class="hint">
        A filter responds to these itself, so they need no route. The paths are relative to where security is mounted.
      </p>
      ${table('Table of URLs that filters serve', ['Request', 'Filter', 'Chain'], endpoints.map(endpointRow))}`
  }
  ${
    deadRules.length > 0 &&
    html`<div class="alert">
      <h3>Rules that can never match</h3>
      <ul>
        ${deadRules.map(deadRule)}
      </ul>
    </div>`
  }`;
}

function table(label: string, columns: string[], rows: Html[]): Html {
  return html`<div class="card" role="region" aria-label="${label}" tabindex="0">
    <table>
      <thead>
        <tr>
          ${columns.map((column) => html`<th scope="col">${column}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${rows}
      </tbody>
    </table>
  </div>`;
}

function methodSecurityHint(guardedMethods: RouteAudit['guardedMethods']): Html {
  return html`<p class="hint">
    These are the rules for URLs.
    ${
      guardedMethods
        ? html`Method security is enabled too: a handler that calls one of the
            <a href="#section-methods">guarded methods</a> may still deny the caller.`
        : html`Method security (<code>@EnableMethodSecurity</code>) is not enabled, so no method's rule adds to them.`
    }
  </p>`;
}

function endpointRow({ endpoint, filter, chain }: FilterEndpoint): Html {
  const [, method, path = endpoint] = /^([A-Z|]+) ([^,]*)$/.exec(endpoint) ?? [];
  return html`<tr>
    <th scope="row">${method && html`<span class="method">${method}</span>`} <code>${breakable(path)}</code></th>
    <td><code>${breakable(filter)}</code></td>
    <td><span class="note">${breakable(chain)}</span></td>
  </tr>`;
}

function rowsOf({ method, path, kind, access, flags, note }: AuditedRoute): Html {
  const route = html`<th scope="row" rowspan="${Math.max(1, access.length)}">
    <span class="method">${method}</span> <code>${breakable(path)}</code>
    ${kind !== 'route' && html`<span class="note">${kind}</span>`}
    ${flags.map((flag) => html`<span class="badge flag">${FLAG_NAMES[flag]}</span> `)}
    ${note && html`<p class="note">${note}</p>`}
  </th>`;
  if (access.length === 0)
    return html`<tr>
      ${route}
      <td colspan="2">unknown</td>
    </tr>`;
  return html`${access.map(
    (one, index) =>
      html`<tr>
        ${index === 0 && route}${cellsOf(one, access.length > 1)}
      </tr>`,
  )}`;
}

function cellsOf({ who, example, chain, rule, note }: RouteAccess, isOneOfSeveral: boolean): Html {
  return html`<td>
      <code class="who">${who}</code> ${isOneOfSeveral && html`<span class="note">as for ${example}</span>`}
      ${note && html`<p class="note">${note}</p>`}
    </td>
    <td>${rule && html`<code>${rule}</code>`} ${chain && html`<p class="note">chain: ${breakable(chain)}</p>`}</td>`;
}

function deadRule({ chain, rule, reason }: DeadRule): Html {
  return html`<li><code>${rule}</code> in <code>${chain}</code>: ${reason}</li>`;
}
