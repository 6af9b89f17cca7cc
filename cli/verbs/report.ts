import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, relative, resolve } from 'node:path';
import { HaricotError, type ApplicationContext } from 'haricot';
import { reportPage, type Report } from '../report/report-page.js';
import type { Verb, VerbInput } from '../verb.js';

const HTTP_TYPES = ['ExpressApplication', 'FilterChainProxy'];

export const report: Verb = {
  usage: 'ENTRY [-o FILE]',
  summary: 'Writes one HTML page with the bean graph, conditions, managers, chains and routes.',
  help: 'An app that cannot start gets a report too, with its failure. The exit status is then 1, or 2 if it cannot be loaded.',
  options: {
    output: { type: 'string', short: 'o', value: 'FILE', description: 'the page to write (report.html)' },
  },

  async run(app, { options, terminal }) {
    const file = fileOf(options);
    const { context, explanation } = await app.inspect();
    const servesHttp = explanation.beans.some(({ included, type }) => included && HTTP_TYPES.includes(type));
    const routes = context && servesHttp && (await routesOf(await app.withRoutes(context)));
    const contents: Report = { entry: relative('.', resolve(app.entry)), explanation, ...routes };
    await write(file, await reportPage(contents));

    const { beans, failure } = explanation;
    const verdict = failure ? ` The app cannot start (${failure.code}): the page says why.` : '';
    return {
      json: { file: resolve(file), ...contents },
      text: `Wrote ${terminal.paint('bold', file)}, with ${beans.length} ${beans.length === 1 ? 'bean' : 'beans'}.${verdict}`,
      exitCode: failure ? 1 : 0,
    };
  },

  // The page of an earlier, healthy start must not stay.
  async failed(entry, explanation, { options }) {
    const file = fileOf(options);
    await write(file, await reportPage({ entry: relative('.', resolve(entry)), explanation }));
    return `Wrote ${file}, with this failure.`;
  },
};

function fileOf({ output = 'report.html' }: VerbInput['options']): string {
  const file = String(output);
  // A mistake such as `-o app.ts` must not overwrite a source file.
  if (/\.html?$/i.test(file)) return file;
  throw new HaricotError(
    'INVALID_COMMAND',
    `the report is a web page, and ${JSON.stringify(file)} does not end in .html`,
    {
      action: 'Give a name such as -o report.html.',
    },
  );
}

async function routesOf(context: ApplicationContext): Promise<Pick<Report, 'routes' | 'whyNoRoutes'>> {
  // Imported late, as an app that serves no HTTP need not have Express installed.
  const { auditRoutes } = await import('haricot/security/inspect');
  try {
    return { routes: await auditRoutes(context) };
  } catch (error) {
    if (error instanceof HaricotError) return { whyNoRoutes: error.description };
    throw error;
  }
}

async function write(file: string, page: string): Promise<void> {
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, page);
  } catch (cause) {
    throw new HaricotError('CANNOT_WRITE', `${file} could not be written`, {
      details: [['Cause', (cause as Error).message]],
      action: 'Give -o a file in a folder that you may write to.',
      cause,
    });
  }
}
