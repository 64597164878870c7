// Compiles the source into dist/. npm runs this after an install in the checkout, and when it installs from a git URL.
import { execFileSync, execSync } from 'node:child_process';
import { chmodSync, existsSync, rmSync } from 'node:fs';

const TSC = 'node_modules/typescript/bin/tsc';

// A global install from git does not fetch the development dependencies.
if (!existsSync(TSC)) execSync('npm ci --global=false --prefix . --include=dev --ignore-scripts', { stdio: 'inherit' });
rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, [TSC], { stdio: 'inherit' });
chmodSync('dist/cli/main.js', 0o755);
