import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { html, Html } from './html.js';

const STYLES = ['page.css', 'explorer.css'];
// They are joined into one script, so each may call the functions of those before it.
const SCRIPTS = ['canvas.js', 'arrow-keys.js', 'search.js', 'explorer.js'];

/** Inlines the page's CSS and script, with a CSP that allows nothing else. The script is included only with a graph. */
export async function inlineAssets(hasGraph: boolean): Promise<Html> {
  const [style, script] = await Promise.all([joined(STYLES), joined(hasGraph ? SCRIPTS : [])]);
  const policy = `default-src 'none'; base-uri 'none'; img-src data:; style-src ${hashOf(style)}; script-src ${hashOf(script)}`;
  return html`<meta http-equiv="Content-Security-Policy" content="${policy}" />
    ${new Html(`<style>${style}</style><script type="module">${script}</script>`)}`;
}

async function joined(names: string[]): Promise<string> {
  // The compiler does not copy these files; "imports" in package.json finds them from the sources and from dist alike.
  const require = createRequire(import.meta.url);
  const texts = await Promise.all(names.map((name) => readFile(require.resolve(`#report-assets/${name}`), 'utf8')));
  // A browser drops carriage returns before it checks the hash.
  return texts.join('\n').replaceAll('\r', '');
}

function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}
