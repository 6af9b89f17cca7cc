import type { Terminal } from './terminal.js';
import { VERBS, type Verb, type VerbOption } from './verb.js';

export const COMMON_OPTIONS: Readonly<Record<string, VerbOption>> = {
  json: { type: 'boolean', description: 'print the result as JSON' },
  help: { type: 'boolean', short: 'h', description: 'print this text' },
};

const ABOUT_ENTRY = [
  'ENTRY is the file that calls run() or secure(): JavaScript, or TypeScript that tsx or Node can run.',
  'Its beans are created, and no server starts. What follows -- goes to the app: -- --profiles.active=dev',
];

export async function generalHelp(terminal: Terminal): Promise<string> {
  const rows = Object.entries(VERBS).map(async ([name, load]) => [name, (await load()).summary]);
  return terminal.page(
    ['Usage: haricot VERB ENTRY [options] [-- properties]'],
    terminal.block('Verbs', terminal.table(await Promise.all(rows))),
    ABOUT_ENTRY,
    ['`haricot VERB --help` says more.'],
  );
}

export function verbHelp(name: string, { usage, summary, help, options }: Verb, terminal: Terminal): string {
  const rows = Object.entries({ ...options, ...COMMON_OPTIONS }).map(([option, { short, value, description }]) => [
    `${short ? `-${short}, ` : ''}--${option}${value ? ` ${value}` : ''}`,
    description,
  ]);
  return terminal.page(
    [`Usage: haricot ${name} ${usage}`],
    [summary],
    terminal.block('Options', terminal.table(rows)),
    help ? [help] : [],
    ABOUT_ENTRY,
  );
}
