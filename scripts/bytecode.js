// Runs the examples, and stores the bytecode of all that they have used.
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { program, storeBytecode } from '../dist/load.cjs';

const folder = mkdtempSync(join(tmpdir(), 'adaflow-build-'));
try {
  cpSync('examples/orders', folder, { recursive: true, filter: (path) => !path.endsWith('out') });
  let printed = '';
  const print = (text) => (printed += text);
  for (const job of ['job', 'extract', 'migrate', 'reorg']) {
    const code = await program.runCommandLine(['run', join(folder, `${job}.yaml`)], { out: print, err: print });
    if (code !== 0) throw new Error(printed);
  }
  storeBytecode();
} finally {
  rmSync(folder, { recursive: true });
}
