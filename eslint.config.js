import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** Each source folder, with the folders that it may import. docs/architecture.md gives the reasons. */
const LAYERS = {
  adabas: [],
  stages: ['adabas'],
  connectors: ['adabas'],
  config: ['adabas', 'stages', 'connectors'],
  pipeline: ['adabas', 'stages', 'connectors', 'config'],
  cli: ['adabas', 'stages', 'connectors', 'config', 'pipeline'],
  launch: ['pipeline', 'cli'],
};

function layer([folder, allowed]) {
  const barred = [...Object.keys(LAYERS), 'test'].filter((other) => other !== folder && !allowed.includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+(${barred.join('|')})/`,
      message: `${folder}/ may import: ${allowed.join(', ') || 'nothing'}.`,
    },
  ];
  if (folder === 'adabas') patterns.push({ regex: '^node:(fs|stream|net|http)', message: 'adabas/ does no I/O.' });
  return { files: [`${folder}/**/*.ts`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  { ignores: ['dist/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: Object.keys(LAYERS).map((folder) => `${folder}/**/*.ts`),
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/no-import-type-side-effects': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  {
    files: ['**/*.js'],
    languageOptions: { globals: { Buffer: 'readonly', console: 'readonly', process: 'readonly' } },
  },
  Object.entries(LAYERS).map(layer),
);
