import { randomBytes } from 'node:crypto';
import { open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { diskError } from './disk-errors.js';

/** A work file. It loses its name at once, so that not even a killed run leaves it behind. */
export async function openScratch(folder = tmpdir()) {
  const fail = (error: unknown) =>
    Promise.reject(diskError('use a work file in', `${folder} (set temp for another folder)`, error));
  const path = join(folder, `adaflow-${randomBytes(8).toString('hex')}`);
  const handle = await open(path, 'wx+', 0o600).catch(fail);
  await unlink(path).catch(fail);
  return {
    append: (bytes: Buffer): Promise<void> => handle.appendFile(bytes).catch(fail),
    async read(into: Buffer, position: number): Promise<void> {
      const { bytesRead } = await handle.read(into, 0, into.length, position).catch(fail);
      if (bytesRead < into.length) await fail(new Error('it has less than was written.'));
    },
    close: (): Promise<void> => handle.close(),
  };
}
