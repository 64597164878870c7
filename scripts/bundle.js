// Bundles the program into one script, dist/program.js, and compiles the small modules in launch/ that load it.
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

/** Most runs load these, or they are ES modules, which a script cannot require. */
const BUNDLED = [
  'commander',
  'csv-stringify',
  'fastest-levenshtein',
  'hyparquet-writer',
  'iconv-lite',
  'p-limit',
  'yaml',
  'zod',
];
const COMMON = { bundle: true, platform: 'node', target: 'node20' };

/** zod's messages in other languages are half of its size. */
const englishOnly = {
  name: 'english-only',
  setup: ({ onLoad }) =>
    onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({ contents: "export { default as en } from './en.js';" })),
};
const manifestOf = (folder) => JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));

const { outputFiles, metafile } = await build({
  ...COMMON,
  entryPoints: ['launch/program.ts'],
  format: 'iife',
  globalName: 'program',
  define: { 'import.meta.url': 'programUrl' },
  legalComments: 'none',
  minifyWhitespace: true,
  lineLimit: 200,
  plugins: [englishOnly],
  external: Object.keys(manifestOf('.').dependencies).filter((name) => !BUNDLED.includes(name)),
  metafile: true,
  write: false,
});
const code = outputFiles[0].text
  .replace(/\bimport\(/g, 'importModule(')
  // esbuild leaves such characters in regular expressions.
  .replace(/[^\0-\x7f]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);

await build({
  ...COMMON,
  entryPoints: {
    'cli/main': 'launch/command.ts',
    'pipeline/index': 'launch/library.ts',
    worker: 'launch/worker.ts',
    load: 'launch/load.ts',
  },
  outdir: 'dist',
  format: 'esm',
  splitting: true,
});
chmodSync('dist/cli/main.js', 0o755);
writeFileSync('dist/program.js', `(function (require, programUrl, importModule) {${code}return program;})`);

const packages = new Set(
  Object.keys(metafile.inputs).flatMap((path) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []),
);
const bundled = [...packages].sort().map((folder) => ({ ...manifestOf(folder), folder }));
const licenceIn = (folder) =>
  readFileSync(`${folder}/${readdirSync(folder).find((file) => /^licen[cs]e/i.test(file))}`);
writeFileSync('dist/LICENSES.txt', bundled.map(({ name, folder }) => `${name}\n\n${licenceIn(folder)}`).join('\n\n'));
writeFileSync(
  'dist/bundled.json',
  JSON.stringify(Object.fromEntries(bundled.map(({ name, version }) => [name, version]))),
);
