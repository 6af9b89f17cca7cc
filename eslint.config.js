import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import { importDirections } from './scripts/import-directions.js';
import { noImportCycles } from './scripts/no-import-cycles.js';

const NODE_GLOBALS = [
  'AbortSignal',
  'btoa',
  'Buffer',
  'console',
  'fetch',
  'performance',
  'process',
  'URL',
  'URLSearchParams',
];

export default defineConfig(
  { ignores: ['**/dist/'] },
  js.configs.recommended,
  { languageOptions: { globals: Object.fromEntries(NODE_GLOBALS.map((name) => [name, 'readonly'])) } },
  tseslint.configs.recommended,
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }] } },
  {
    plugins: { haricot: { rules: { 'import-directions': importDirections, 'no-import-cycles': noImportCycles } } },
    rules: { 'haricot/import-directions': 'error' },
  },
  {
    files: ['{src,starters,cli,samples}/**/*.{ts,cts}'],
    extends: [tseslint.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { 'haricot/no-import-cycles': 'error' },
  },
  {
    files: ['{src,starters,cli}/**/*.{ts,cts}'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
);
