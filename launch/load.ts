// Loads the bundle with the bytecode that the build stored beside it. Compiling it anew would double a small job's time.
import { createRequire } from 'node:module';
import type * as Program from './program.js';

// An import of a built-in module would load all that it can export.
const require = createRequire(import.meta.url);
const { readFileSync, writeFileSync } = require('node:fs') as typeof import('node:fs');
const { Script } = require('node:vm') as typeof import('node:vm');

/** scripts/build.js wraps the bundle in this function. Stored bytecode cannot call `import` itself. */
type Bundle = (require: NodeJS.Require, url: string, importModule: (name: string) => unknown) => typeof Program;

const SOURCE = require.resolve('#program');
const BYTECODE = SOURCE.replace(/js$/, 'bytecode');
const source = readFileSync(SOURCE);

/** V8 checks that bytecode is for its version and flags, but of the source only the length. So the source is stored first. */
function storedBytecode(): Buffer | undefined {
  try {
    const stored = readFileSync(BYTECODE);
    return stored.subarray(0, source.length).equals(source) ? stored.subarray(source.length) : undefined;
  } catch {
    return undefined;
  }
}

// The bundle is ASCII.
export const script = new Script(source.toString('latin1'), { filename: SOURCE, cachedData: storedBytecode() });
export const program = (script.runInThisContext() as Bundle)(require, import.meta.url, (name) => import(name));

/** Of all functions that have run by now. */
export function storeBytecode(): void {
  writeFileSync(BYTECODE, Buffer.concat([source, script.createCachedData()]));
}
