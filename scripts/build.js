// Builds dist/. npm runs this after an install in the checkout, and when it installs from a git URL.
import { execFileSync, execSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';

const TSC = 'node_modules/typescript/bin/tsc';
const ASC = 'node_modules/assemblyscript/bin/asc.js';
/** Every run loads these. As hundreds of files of their own, they and our source would double a small job's time. */
const BUNDLED = ['commander', 'csv-stringify', 'fastest-levenshtein', 'yaml', 'zod'];

// A global install from git does not fetch the development dependencies.
if (!existsSync(TSC)) execSync('npm ci --global=false --prefix . --include=dev --ignore-scripts', { stdio: 'inherit' });

const run = (...args) => execFileSync(process.execPath, args, { stdio: 'inherit' });
// The tests need no declarations, and may run side by side with a build that is in use.
if (!process.argv.includes('--quick')) {
  rmSync('dist', { recursive: true, force: true });
  run(TSC, '--emitDeclarationOnly');
}

/** zod's messages in other languages are half of its size. */
const englishOnly = {
  name: 'english-only',
  setup: (build) =>
    build.onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({
      contents: "export { default as en } from './en.js';",
    })),
};
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
await (
  await import('esbuild')
).build({
  entryPoints: ['cli/main.ts', 'pipeline/index.ts', 'pipeline/threads/worker.ts'],
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  minifyWhitespace: true,
  lineLimit: 200,
  plugins: [englishOnly],
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
});
chmodSync('dist/cli/main.js', 0o755);
const licenceOf = (name) => ['LICENSE', 'LICENSE.md'].map((file) => `node_modules/${name}/${file}`).find(existsSync);
writeFileSync('dist/LICENSES.txt', BUNDLED.map((name) => `${name}\n\n${readFileSync(licenceOf(name))}`).join('\n\n'));

// --debug keeps the functions' names, for profiles.
run(
  ASC,
  ...'kernel/index.ts --outFile dist/kernel.wasm -O3 --debug --enable simd --runtime stub --noAssert --use abort='.split(
    ' ',
  ),
);
