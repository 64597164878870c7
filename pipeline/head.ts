import { LONGEST_RECORD } from '../adabas/framing/cut.js';
import type { Head } from '../adabas/input/detect.js';
import type { InputFile } from '../connectors/connector.js';
import { showLocation } from '../connectors/locations.js';

/** Detection looks at the first of these sizes, and at the next only if a record or a backup's FDT lies beyond it. */
export const HEAD_SIZES = [1 << 20, 1 << 25, LONGEST_RECORD + (1 << 22)];

export async function headOf(file: InputFile, size: number): Promise<Head> {
  const bytes = await file.head(size);
  return { name: showLocation(file.location), bytes, size: bytes.length < size ? bytes.length : file.size };
}
