import { z } from 'zod';
import { splitExtension } from '../../adabas/file-names.js';
import { bytesIn, byteSize } from '../options.js';

export const splitOption = z
  .strictObject({
    rows: z.int().min(1).optional().describe('The most rows in a file.'),
    bytes: byteSize.optional().describe('The most bytes in a file, before gzip: a number, or a size such as 100MB.'),
  })
  .refine(({ rows, bytes }) => rows ?? bytes, 'Give rows or bytes.')
  .optional()
  .describe('Write each table as numbered files: x-00001.csv, x-00002.csv.');

export interface Split {
  readonly rows?: number;
  readonly bytes?: number;
  /** The end of the row that begins at `start`. */
  readonly rowEnd: (rows: Buffer, start: number) => number;
}

/** `lineFeed` ends a row, unless it stands between two `quote`s. Both are as the file has them. */
export function splitOf(option: z.infer<typeof splitOption>, lineFeed: Buffer, quote?: Buffer): Split | undefined {
  const size = lineFeed.length;
  const [end, mark] = [lineFeed, quote].map((bytes) => bytes?.readUIntLE(0, size));
  const rowEnd = (rows: Buffer, start: number) => {
    for (let at = start, inQuotes = false; ; at += size) {
      const char = rows.readUIntLE(at, size);
      if (char === end && !inQuotes) return at + size;
      if (char === mark) inQuotes = !inQuotes;
    }
  };
  return option && { rows: option.rows, bytes: option.bytes === undefined ? undefined : bytesIn(option.bytes), rowEnd };
}

export function numbered(location: string, number: number): string {
  const [stem, extension] = splitExtension(location);
  return `${stem}-${String(number).padStart(5, '0')}${extension}`;
}
