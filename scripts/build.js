// Builds dist/. npm runs this after an install in the checkout, and when it installs from a git URL.
import { execFileSync, execSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';

const TSC = 'node_modules/typescript/bin/tsc';
const ASC = 'node_modules/assemblyscript/bin/asc.js';

// A global install from git does not fetch the development dependencies.
if (!existsSync(TSC)) execSync('npm ci --global=false --prefix . --include=dev --ignore-scripts', { stdio: 'inherit' });

const run = (...args) => execFileSync(process.execPath, args, { stdio: 'inherit' });
// The tests need no declarations, and may run side by side with a build that is in use.
if (!process.argv.includes('--quick')) {
  rmSync('dist', { recursive: true, force: true });
  run(TSC, '--emitDeclarationOnly');
}
await import('./bundle.js');
// --debug keeps the functions' names, for profiles.
run(
  ASC,
  ...'kernel/index.ts --outFile dist/kernel.wasm -O3 --debug --enable simd --runtime stub --noAssert --disableWarning 112 --use abort='.split(
    ' ',
  ),
);
run('scripts/bytecode.js');
