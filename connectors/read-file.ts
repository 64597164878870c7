import { gunzipSync } from 'node:zlib';
import type { Codepage } from '../adabas/codepages/codepage.js';
import { decodeFile } from '../adabas/definitions/text.js';
import { JobError, messageOf, NotFound } from '../adabas/errors.js';
import { wrapperOf } from '../adabas/wrappers/wrapper.js';
import { showLocation } from './locations.js';
import type { Storage } from './storage.js';

/** For job files and definitions. The longest FDT, as cards in UTF-16, has half a megabyte. */
const LONGEST_TEXT = 16 * 1024 * 1024;

/** Reads a file that a job names and that is not its data. One that is not there is a fault of the job. */
export async function readText(
  storage: Pick<Storage, 'inputs'>,
  location: string,
  options: { codepage?: Codepage; longest?: number } = {},
): Promise<string> {
  const { codepage, longest = LONGEST_TEXT } = options;
  try {
    const [file, other] = await storage.inputs(location);
    if (other) throw new JobError(`${showLocation(location)} matches several files. Name one.`);
    const stored = (file.size ?? 0) > longest ? undefined : await file.head(longest + 1);
    const bytes = stored && wrapperOf(stored) === 'gzip' ? unzipped(stored, longest, location) : stored;
    if (bytes && bytes.length <= longest) return decodeFile(bytes, codepage);
    throw new JobError(
      `${showLocation(location)} has more than ${longest / 2 ** 20} MiB, which is the limit. Is it the right file?`,
    );
  } catch (error) {
    throw error instanceof NotFound || / is a folder\./.test(messageOf(error)) ? new JobError(messageOf(error)) : error;
  }
}

/** Undefined if there is more than `longest`. */
function unzipped(bytes: Buffer, longest: number, location: string): Buffer | undefined {
  try {
    return gunzipSync(bytes, { maxOutputLength: longest });
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw new JobError(`${showLocation(location)} is damaged: ${messageOf(error)}.`);
  }
}
