import { createHash } from 'node:crypto';
import { GeneratedPage } from 'haricot/web';
import { staticHeader, type HeaderWriter } from './header-writers.js';

/** Writes a policy as it is given. On the generated pages alone, it also allows what they hold inline. */
export function contentSecurityPolicy(directives: string, reportOnly: boolean): HeaderWriter {
  const name = reportOnly ? 'Content-Security-Policy-Report-Only' : 'Content-Security-Policy';
  const usual = staticHeader(name, directives);
  return (req, res) => {
    const page = GeneratedPage.of(res);
    if (!page) return usual(req, res);
    const policies = directives.split(',').map((policy) => allowInline(policy, page));
    staticHeader(name, policies.join(', '))(req, res);
  };
}

function allowInline(policy: string, { style, scripts }: GeneratedPage): string {
  policy = allow(policy, 'style-src', [hashOf(style)]);
  // Every page has an inline icon, and some have a QR code.
  policy = allow(policy, 'img-src', ['data:']);
  if (scripts.length === 0) return policy;
  return allow(allow(policy, 'script-src', scripts.map(hashOf)), 'connect-src', ["'self'"]);
}

function allow(policy: string, directive: string, added: readonly string[]): string {
  const directives = policy.split(';').flatMap((text) => (text.trim() ? [text.trim().split(/\s+/)] : []));
  // From the most specific directive to the least. A browser obeys the first that a policy has.
  const [governing] = [`${directive}-elem`, directive, 'default-src'].flatMap((name) =>
    directives.filter(([each]) => each!.toLowerCase() === name),
  );
  if (!governing) return policy;
  const sources = new Set([...governing.slice(1).filter((each) => each.toLowerCase() !== "'none'"), ...added]);
  if (governing[0]!.toLowerCase() === 'default-src') directives.push([directive, ...sources]);
  else governing.splice(1, Infinity, ...sources);
  return directives.map((words) => words.join(' ')).join('; ');
}

function hashOf(source: string): string {
  return `'sha256-${createHash('sha256').update(source).digest('base64')}'`;
}
