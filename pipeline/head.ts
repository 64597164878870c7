import { Readable } from 'node:stream';
import { DataError } from '../adabas/errors.js';
import { LONGEST_RECORD } from '../adabas/framing/cut.js';
import type { Head } from '../adabas/input/detect.js';
import { wrapperOf } from '../adabas/wrappers/wrapper.js';
import type { InputFile } from '../connectors/connector.js';
import { showLocation } from '../connectors/locations.js';
import { unwrapped, type Unwrapping } from './unwrap.js';

/** Detection looks at the first of these sizes, and at the next only if a record or a backup's FDT lies beyond it. */
export const HEAD_SIZES = [1 << 20, 1 << 25, LONGEST_RECORD + (1 << 22)];

/** The first bytes within the file's wrappers. A fault further on is left for the run to find. */
export async function headOf(
  file: InputFile,
  size: number,
  options: Unwrapping['options'],
): Promise<Head & Required<Pick<Unwrapping, 'found'>>> {
  const [name, stored] = [showLocation(file.location), await file.head(size)];
  const whole = stored.length < size;
  if (options.unwrap === false || !wrapperOf(stored))
    return { name, bytes: stored, size: whole ? stored.length : file.size, found: [] };
  // A later data set can lie anywhere on its tape.
  const searches = options.dataset !== undefined && file.size !== undefined;
  const [pieces, found] = [[] as Buffer[], []];
  let [length, complete] = [0, false];
  try {
    for await (const piece of unwrapped(searches ? file.read() : Readable.from([stored]), { name, options, found })) {
      pieces.push(piece);
      if ((length += piece.length) >= size) break;
    }
    complete = length < size && (whole || searches);
  } catch (error) {
    if (!(error instanceof DataError) || length === 0 || (whole && length < size)) throw error;
  }
  return { name, bytes: Buffer.concat(pieces, Math.min(length, size)), size: complete ? length : undefined, found };
}
