import type { Explanation } from 'haricot/explain';
import type { RouteAudit } from 'haricot/security/inspect';
import { inlineAssets } from './assets.js';
import { inFragment } from './bean-addresses.js';
import { BeanIndex } from './bean-index.js';
import { conditionsTable } from './conditions-table.js';
import { explorer } from './explorer.js';
import { failureAlert } from './failure-alert.js';
import { html, type Html } from './html.js';
import { routesTable } from './routes-table.js';
import { sectionTrees } from './section-trees.js';

/** What the page shows. */
export interface Report {
  /** The app's entry file. */
  entry: string;
  explanation: Explanation;
  /** Absent if the app did not start, or if `whyNoRoutes` says why. */
  routes?: RouteAudit;
  whyNoRoutes?: string;
}

interface Part {
  id: string;
  title: string;
  body: Html;
}

/** The report as one HTML page that needs no other file. */
export async function reportPage(report: Report): Promise<string> {
  const { entry, explanation } = report;
  const { failure } = explanation;
  const beans = new BeanIndex(explanation.beans, failure?.beans);
  const parts = partsOf(report, beans);
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${entry} · Haricot report</title>
        <link rel="icon" href="data:," />
        ${await inlineAssets(beans.all.length > 0)}
      </head>
      <body>
        <header>
          <div>
            <p class="brand">Haricot report</p>
            <h1>${entry}</h1>
          </div>
          ${
            beans.all.length > 0 &&
            html`<ul class="counts">
              ${counts(report, beans)}
            </ul>`
          }
        </header>
        <nav aria-label="Sections">
          ${parts.map(({ id, title }) => html`<a href="#${inFragment(id)}">${title}</a>`)}
        </nav>
        <main>
          ${failure && failureAlert(failure, beans)}
          ${parts.map(
            ({ id, title, body }) =>
              html`<section id="${id}">
                <h2>${title}</h2>
                ${body}
              </section>`,
          )}
        </main>
      </body>
    </html>`.markup;
}

function partsOf({ explanation: { sections, log }, routes, whyNoRoutes }: Report, beans: BeanIndex): Part[] {
  return [
    beans.all.length > 0 && { id: 'beans', title: 'Beans', body: explorer(beans, sections) },
    beans.all.length > 0 && { id: 'conditions', title: 'Conditions', body: conditionsTable(beans) },
    ...sections.map((section) => ({
      id: `section-${section.id}`,
      title: section.title,
      body: sectionTrees(section, beans),
    })),
    routes && { id: 'routes', title: 'Routes', body: routesTable(routes) },
    whyNoRoutes && { id: 'routes', title: 'Routes', body: html`<p class="hint">Not audited: ${whyNoRoutes}.</p>` },
    log.length > 0 && { id: 'log', title: 'Start-up log', body: html`<pre class="card">${log.join('\n')}</pre>` },
  ].filter((part) => !!part);
}

function counts({ routes }: Report, beans: BeanIndex): Html[] {
  const count = (kind: string, name: string, number: number): Html =>
    html`<li class="${kind}"><b>${number}</b> ${name}</li>`;
  const findings = routes ? routes.routes.filter(({ flags }) => flags.length > 0).length + routes.deadRules.length : 0;
  return [
    ...beans.kinds.map(([kind, name]) =>
      count(kind, name, beans.all.filter((bean) => beans.kindOf(bean) === kind).length),
    ),
    ...(findings > 0 ? [count('flag', findings === 1 ? 'Route finding' : 'Route findings', findings)] : []),
  ];
}
