// Bundles the program into one script, dist/program.js, and compiles the small modules in launch/ that load it.
import { chmodSync, cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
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
/** Few runs use these, so each is loaded when something of it is first asked for. */
const lateBuiltins = {
  name: 'late-builtins',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:(child_process|v8|zlib)$/ }, ({ path, namespace }) =>
      namespace === 'late' ? { path, external: true } : { path, namespace: 'late' },
    );
    onLoad({ filter: /./, namespace: 'late' }, async ({ path }) => {
      const functions = Object.entries(await import(path)).filter(
        ([name, value]) => /^[a-z]/.test(name) && typeof value === 'function',
      );
      return {
        contents: functions
          .map(([name]) => `export const ${name} = (...args) => require('${path}').${name}(...args);`)
          .join('\n'),
      };
    });
  },
};
/** The tables of Chinese, Japanese and Korean are a fifth of the whole, so they are files of their own. */
const lateTables = {
  name: 'late-tables',
  setup: ({ onResolve }) =>
    onResolve({ filter: /^\.\/tables\/.*json$/ }, ({ path, resolveDir }) => {
      cpSync(`${resolveDir}/${path}`, `dist/${path}`);
      return { path, external: true };
    }),
};
const manifestOf = (folder) => JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));

const { outputFiles, metafile } = await build({
  ...COMMON,
  entryPoints: ['launch/program.ts'],
  format: 'iife',
  globalName: 'program',
  define: { 'import.meta.url': 'programFile' },
  legalComments: 'none',
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  plugins: [englishOnly, lateBuiltins, lateTables],
  external: Object.keys(manifestOf('.').dependencies).filter((name) => !BUNDLED.includes(name)),
  metafile: true,
  write: false,
});
const code = outputFiles[0].text
  .replace(/\bimport\(/g, 'importModule(')
  // esbuild leaves such characters in regular expressions.
  .replace(/[^\0-\x7f]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);

const launch = (name, outfile, format, load) =>
  build({
    ...COMMON,
    entryPoints: [`launch/${name}.ts`],
    outfile,
    format,
    plugins: [
      {
        name: 'one-loader',
        setup: ({ onResolve }) => onResolve({ filter: /load\.js$/ }, () => ({ path: load, external: true })),
      },
    ],
  });
await launch('load', 'dist/load.cjs', 'cjs');
await launch('worker', 'dist/worker.cjs', 'cjs', './load.cjs');
await launch('library', 'dist/pipeline/index.js', 'esm', '../load.cjs');
await launch('command', 'dist/cli/main.js', 'cjs', '../load.cjs');
writeFileSync('dist/cli/package.json', '{ "type": "commonjs" }\n');
chmodSync('dist/cli/main.js', 0o755);
writeFileSync('dist/program.js', `(function (require, programFile, importModule) {${code}return program;})`);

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
