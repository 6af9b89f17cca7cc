// An ESLint rule that keeps imports pointing down the layers, and across starters through public subpaths only.
import { readFileSync } from 'node:fs';
import { join, posix, relative, sep } from 'node:path';

const root = join(import.meta.dirname, '..');
const { exports: subpaths } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

const BELOW_SECURITY = ['starters/session', 'starters/web', 'starters/data'];
const BELOW_LOGINS = ['starters/mfa', 'starters/security/index', ...BELOW_SECURITY];
const security = (...folders) => folders.map((folder) => `starters/security/${folder}`);

/** Each layer, with those that it may import beside itself and `src`. A file belongs to the first that holds it. */
const LAYERS = {
  'starters/accounts': ['starters/mail', 'starters/api-keys', 'starters/switch-user', ...BELOW_LOGINS],
  'starters/api-keys': BELOW_LOGINS,
  'starters/switch-user': BELOW_LOGINS,
  'starters/jwt-encoder': ['starters/security/jwt', ...BELOW_LOGINS],
  'starters/mail': [],
  'starters/oauth2': BELOW_LOGINS,
  'starters/ott': BELOW_LOGINS,
  'starters/webauthn': BELOW_LOGINS,
  'starters/totp': BELOW_LOGINS,
  'starters/mfa': BELOW_LOGINS,
  'starters/passport': ['starters/security/index', ...BELOW_SECURITY],
  'starters/health': ['starters/web'],
  'starters/security/index': [
    ...security('secure', 'autoconfigure', 'config', 'method', 'jdbc', 'web', 'core', 'crypto'),
    ...BELOW_SECURITY,
  ],
  'starters/security/secure': [...security('autoconfigure', 'web'), 'starters/web'],
  'starters/security/startup': [...security('config', 'inspect', 'method', 'web', 'core', 'crypto'), 'starters/web'],
  'starters/security/autoconfigure': [
    ...security('startup', 'config', 'inspect', 'method', 'jdbc', 'ldap', 'web', 'core', 'crypto'),
    ...BELOW_SECURITY,
  ],
  'starters/security/config': [...security('jdbc', 'ldap', 'web', 'core', 'crypto'), ...BELOW_SECURITY],
  'starters/security/jdbc': [...security('web', 'core'), 'starters/data'],
  'starters/security/ldap': security('core'),
  'starters/security/jwt': security('autoconfigure', 'config', 'web', 'core'),
  'starters/security/inspect': [...security('method', 'web', 'core'), 'starters/session', 'starters/web'],
  'starters/security/test': security('inspect', 'web', 'core'),
  'starters/security/web': [...security('core'), 'starters/session', 'starters/web'],
  'starters/security/method': security('core'),
  'starters/security/core': security('crypto'),
  'starters/security/crypto': [],
  'starters/session': ['starters/web', 'starters/data'],
  'starters/web': [],
  'starters/data': [],
  src: [],
};

const WITHOUT_HTTP = ['src', 'starters/data', ...security('method', 'core', 'crypto')];
const HTTP_MODULE = /^(express|(node:)?http[s2]?)$/;

const layerOf = (file) =>
  Object.keys(LAYERS).find((layer) => file.startsWith(`${layer}/`) || file.startsWith(`${layer}.`));

/** The folder that relative imports may not leave: `src`, `cli`, one starter, one sample, or the conformance apps. */
const unitOf = (file) => /^(src|cli|(starters|samples)\/[^/]+|test\/conformance\/apps)\//.exec(file)?.[1];

/** What is wrong with `file`, a path from the project's root, importing `specifier`, if anything is. */
function faultOf(file, specifier) {
  const from = layerOf(file);
  if (!from && file.startsWith('starters/')) return 'This folder has no layer: add it to scripts/import-directions.js.';
  if (WITHOUT_HTTP.includes(from) && HTTP_MODULE.test(specifier)) return `${from} must know nothing of HTTP.`;

  let target;
  if (specifier.startsWith('.')) {
    target = posix.join(posix.dirname(file), specifier);
    if (unitOf(target) !== unitOf(file))
      return `Leave ${unitOf(file)} only through a public subpath, such as 'haricot'.`;
  } else if (/^haricot(\/|$)/.test(specifier)) {
    target = subpaths[specifier.replace('haricot', '.')]?.default?.replace('./dist/', '');
    if (!target) return `'${specifier}' is not a public subpath.`;
  }
  if (!from || !target) return undefined;

  const to = layerOf(target);
  return [from, 'src', ...LAYERS[from]].includes(to) ? undefined : `${from} may not import ${to ?? target}.`;
}

export const importDirections = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const file = relative(root, context.filename).replaceAll(sep, '/');
    if (!unitOf(file)) return {};
    return {
      'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration, TSImportType'({ source }) {
        const message = typeof source?.value === 'string' && faultOf(file, source.value);
        if (message) context.report({ node: source, message });
      },
    };
  },
};
