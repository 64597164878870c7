// What can be said of a file without its FDT.
import { findCodepage } from '../codepages/codepage.js';
import { Fdt } from '../fdt.js';
import { Cutter } from '../framing/cutter.js';
import { framerFor, type Framing, OPEN_FRAMINGS, PREFIXES } from '../framing/framings.js';
import { ASSUMED_OFFSETS, kindOfHeader } from '../framing/segment-headers.js';
import { type Layout, platformFor } from '../layout.js';
import type { Head } from './detect.js';
import { SAMPLE_SIZE } from './trial.js';

export interface FramingFound {
  readonly framing: Framing;
  readonly records: Buffer[];
  /** Whether its last record ends with the file. */
  readonly toTheEnd: boolean;
}

/** The framings with lengths that the file keeps to. Blocks come first, because they also look like records. */
export function framingsOf({ bytes, size }: Head): FramingFound[] {
  const platform = platformFor(findCodepage(37));
  const layout: Layout = {
    fdt: new Fdt([]),
    form: 'decompressed',
    platform,
    origin: platform,
    counts: 1,
    nullIndicators: false,
    isns: false,
  };
  const toTheEnd = bytes.length === size;
  const found = (['bdw', ...Object.keys(PREFIXES), 'header'] as Framing[]).flatMap((framing) => {
    const cut = new Cutter(framerFor(framing, { layout, headerOffsets: ASSUMED_OFFSETS })).push(bytes, toTheEnd);
    const records = Array.from({ length: cut.count }, (_, position) => cut.record(position));
    const holds = cut.damage ? cut.damage.cutOff && cut.count > 3 : cut.count > (toTheEnd ? 0 : 3);
    return holds && records.every(({ length }) => length > 0)
      ? [{ framing, records, toTheEnd: toTheEnd && !cut.damage }]
      : [];
  });
  return found.some((one) => one.toTheEnd) ? found.filter((one) => one.toTheEnd) : found;
}

/** What records look like, by where a number rises from each to the next as ISNs do. */
export function likelyKind({ framing, records }: FramingFound): string | undefined {
  const some = records.slice(-SAMPLE_SIZE).filter(({ length }) => length >= 6);
  const mostly = (holds: (record: Buffer, before: Buffer) => boolean) =>
    some.length > 2 && some.slice(1).filter((record, at) => holds(record, some[at])).length >= (some.length - 1) * 0.7;
  if (some.length > 0 && some.every((record) => kindOfHeader(record)))
    return 'ADACMP DECOMPRESS output with HEADER=YES: each record begins with ADAH or ADAC';
  if (mostly((record) => record.readUInt16BE() >= 6 && record.readUInt16BE() <= record.length + 2))
    return 'an unload or ADACMP COMPRESS output: each record begins with a length of its own';
  const isn = (record: Buffer) => (OPEN_FRAMINGS.includes(framing) ? record.readUInt32LE() : record.readUInt32BE());
  if (mostly((record, before) => isn(record) > isn(before) && isn(record) < 2 ** 28))
    return 'decompressed records with ISNs: each begins with a greater number than the one before';
  return undefined;
}
