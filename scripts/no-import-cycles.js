// An ESLint rule that refuses modules that load each other. One of them would see the other's exports uninitialized.
import { basename } from 'node:path';
import { findImportPath, resolveImport } from './import-graph.js';

export const noImportCycles = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const { filename } = context;
    const cache = new Map();
    return {
      'ImportDeclaration, ExportAllDeclaration, ExportNamedDeclaration'({ source, importKind, exportKind }) {
        if (!source || (importKind ?? exportKind) === 'type') return;
        const path = findImportPath(resolveImport(filename, source.value), (module) => module === filename, cache);
        if (!path) return;
        const cycle = [filename, ...path].map((file) => basename(file)).join(' -> ');
        context.report({
          node: source,
          message: `These modules import each other: ${cycle}. Use \`import type\`, or move what they share.`,
        });
      },
    };
  },
};
