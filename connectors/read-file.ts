import { type Codepage } from '../adabas/codepages/codepage.js';
import { decodeFile } from '../adabas/definitions/text.js';
import { EnvironmentError, JobError } from '../adabas/errors.js';
import { codeOf } from './disk-errors.js';
import { connectorFor, showLocation } from './locations.js';

/** For job files and definitions. The longest FDT, as cards in UTF-16, has half a megabyte. */
export const LONGEST_TEXT = 16 * 1024 * 1024;

/** Reads a file that a job names and that is not its data. One that is not there is a fault of the job. */
export async function readText(
  location: string,
  options: { codepage?: Codepage; longest?: number } = {},
): Promise<string> {
  const { codepage, longest = LONGEST_TEXT } = options;
  try {
    const [file, other] = await (await connectorFor(location)).inputs(location);
    if (other) throw new JobError(`${showLocation(location)} matches several files. Name one.`);
    const bytes = (file.size ?? 0) > longest ? undefined : await file.head(longest + 1);
    if (bytes && bytes.length <= longest) return decodeFile(bytes, codepage);
    throw new JobError(
      `${showLocation(location)} has more than ${longest / 2 ** 20} MiB, which is the limit. Is it the right file?`,
    );
  } catch (error) {
    const absent = error instanceof EnvironmentError && ['ENOENT', 'ENOTDIR', undefined].includes(codeOf(error.cause));
    throw absent ? new JobError(error.message) : error;
  }
}
