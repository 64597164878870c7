// Loads the bundle with the bytecode that the build stored beside it. Compiling it anew would double a small job's time.
// It is built as CommonJS, which Node starts sooner than an ES module.
import { readFileSync, writeFileSync } from 'node:fs';
import { Script } from 'node:vm';
import type * as Program from './program.js';

/** scripts/bundle.js wraps the bundle in this function. Stored bytecode cannot call `import` itself. */
type Bundle = (require: NodeJS.Require, file: string, importModule: (name: string) => unknown) => typeof Program;

const SOURCE = `${__dirname}/program.js`;
const BYTECODE = `${__dirname}/program.bytecode`;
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
export const program = (script.runInThisContext() as Bundle)(require, __filename, (name) => import(name));

/** Of all functions that have run by now. */
export function storeBytecode(): void {
  writeFileSync(BYTECODE, Buffer.concat([source, script.createCachedData()]));
}
