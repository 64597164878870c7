// The readings that a job leaves open.
import { JobError } from '../errors.js';
import { type Fdt, fixedLength, type Item } from '../fdt.js';
import { LONGEST_RECORD } from '../framing/cut.js';
import { type Framing, OPEN_FRAMINGS } from '../framing/framings.js';
import type { HeaderOffsets } from '../framing/segment-headers.js';
import type { Layout, Platform } from '../layout.js';
import { type FramedReading, UNLOAD_LAYOUTS, type UnloadLayout } from './reading.js';

/** What the job says of its input. Undefined is for detection to settle. */
export interface Known {
  readonly fdt: Fdt;
  /** For data from a mainframe, and from open systems. They are one if the job gives a code page. */
  readonly platforms: { readonly mainframe: Platform; readonly open: Platform };
  readonly kind?: 'compressed' | 'decompressed';
  readonly framing?: Framing;
  readonly isn?: boolean;
  readonly counts?: 1 | 2;
  /** Whether the cards say MUPEX. */
  readonly mupex?: boolean;
  readonly nullIndicators?: boolean;
  readonly unloadLayout?: UnloadLayout;
  readonly fdtRecords?: number;
  readonly recordLength?: number;
  readonly header?: boolean;
  readonly headerOffsets: HeaderOffsets;
  readonly longest?: number;
}

/** Every reading with this framing that agrees with what is known. The likeliest is first. */
export function candidates(known: Known, framing: Framing, header: boolean): FramedReading[] {
  const { fdt, headerOffsets, longest = LONGEST_RECORD } = known;
  const open = OPEN_FRAMINGS.includes(framing);
  const platform = known.platforms[open ? 'open' : 'mainframe'];
  const framed = { framing, header, headerOffsets, longest };
  const counts = known.counts ?? (known.mupex ? 2 : 1);
  const base = { fdt, platform, origin: platform, counts };
  const readings: FramedReading[] = [];

  const mayBeUnload =
    known.kind === 'compressed' || (!known.kind && !open && !header && framing !== 'fixed' && known.isn !== false);
  if (mayBeUnload && framing !== 'none') {
    // MU(n) and PE(n) describe the input of COMPRESS. Its output has counts.
    const counted = fdt.map((entry) => ({ ...entry, occurs: undefined }));
    const layout: Layout = { ...base, fdt: counted, form: 'compressed', isns: true, nullIndicators: fdt.hasNulls };
    const preamble = { records: [], stated: false, short: false };
    for (const unloadLayout of either(known.unloadLayout, Object.keys(UNLOAD_LAYOUTS) as UnloadLayout[])) {
      readings.push({
        ...framed,
        kind: 'compressed',
        layout,
        unloadLayout,
        preamble,
        recordLength: known.recordLength,
      });
    }
  }
  if (known.kind === 'compressed' || known.unloadLayout) return readings;

  for (const isns of either(known.isn, [true, false])) {
    for (const width of either<1 | 2>(fdt.hasCounts ? known.counts : counts, counts === 2 ? [2, 1] : [1, 2])) {
      for (const nullIndicators of either(fdt.hasNulls ? known.nullIndicators : false, [false, true])) {
        const padded = framing === 'fixed' && known.recordLength !== undefined;
        const layout: Layout = { ...base, form: 'decompressed', isns, counts: width, nullIndicators, padded };
        const recordLength = framing === 'fixed' ? (known.recordLength ?? sizeOf(layout)) : known.recordLength;
        if (framing !== 'fixed' || recordLength)
          readings.push({ ...framed, kind: 'decompressed', layout, recordLength });
      }
    }
  }
  return readings;
}

export function checkKnown(known: Known): void {
  const { framing, kind } = known;
  if (kind === 'compressed' && framing === 'none') {
    throw new JobError(
      'Compressed records cannot be told apart without their lengths. Transfer the file again with its RDWs.',
      ['framing'],
    );
  }
  if (
    framing === 'fixed' &&
    !known.recordLength &&
    (kind === 'compressed' || candidates(known, framing, false).length === 0)
  ) {
    throw new JobError(
      'These records differ in length, so framing: fixed needs record_length. If the lengths were lost, use framing: none.',
      ['framing'],
    );
  }
  if (known.unloadLayout && kind === 'decompressed')
    throw new JobError('unload_layout is for compressed input.', ['unload_layout']);
  if (known.recordLength && framing && framing !== 'fixed' && framing !== 'lines')
    throw new JobError('record_length is for the framings fixed and lines.', ['record_length']);
}

function either<T>(given: T | undefined, all: readonly T[]): readonly T[] {
  return given === undefined ? all : [given];
}

/** The length of every decompressed record; 0 if they differ. */
function sizeOf(layout: Layout): number {
  const sum = (items: readonly Item[]): number => items.reduce((total, item) => total + size(item), 0);
  const size = (item: Item): number => {
    if (item.kind === 'periodic') return (item.group.occurs ?? NaN) * sum(item.members);
    const indicator = layout.nullIndicators && item.field.options.has('NC') ? 2 : 0;
    return (item.multiple ? (item.field.occurs ?? NaN) : 1) * ((fixedLength(item.field) || NaN) + indicator);
  };
  return sum(layout.fdt.items) + (layout.isns ? 4 : 0) || 0;
}
