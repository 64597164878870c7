import { z } from 'zod';
import { splitExtension } from '../../adabas/file-names.js';

const UNITS: Record<string, number> = { '': 1, k: 1e3, m: 1e6, g: 1e9, ki: 2 ** 10, mi: 2 ** 20, gi: 2 ** 30 };
const SIZE = /^([1-9]\d*) *([kmg]i?)?b?$/i;

/** Bytes, or text such as 100MB and 1GiB. */
export const byteSize = z.union([
  z.int().min(1),
  z.string().regex(SIZE, 'Give a number of bytes, or a size such as 100MB or 1GiB.'),
]);

export function bytesIn(size: z.infer<typeof byteSize>): number {
  const [, count, unit = ''] = SIZE.exec(String(size)) ?? [];
  return Number(count) * UNITS[unit.toLowerCase()];
}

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
