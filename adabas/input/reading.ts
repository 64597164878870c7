import type { Framing } from '../framing/framings.js';
import type { HeaderOffsets } from '../framing/segment-headers.js';
import type { Layout } from '../layout.js';

/** The four ways to read the vendor's diagram of an unload record. See docs/formats.md. */
export const UNLOAD_LAYOUTS = {
  A: { total: false, overhead: 6 },
  B: { total: false, overhead: 8 },
  C: { total: true, overhead: 6 },
  D: { total: true, overhead: 8 },
};
export type UnloadLayout = keyof typeof UNLOAD_LAYOUTS;

interface Framed {
  readonly framing: Framing;
  /** For the framing `fixed`. */
  readonly recordLength?: number;
  /** Whether the records are in segments with ADAH and ADAC headers. */
  readonly header: boolean;
  readonly headerOffsets: HeaderOffsets;
  readonly longest: number;
}

/** What an unload's first records showed, by which the later ones are judged. */
export interface Preamble {
  /** The records before the data. */
  readonly records: readonly Buffer[];
  /** Whether the job says that each input begins with so many. */
  readonly stated: boolean;
  /** Whether nearly all records have no descriptor entries. */
  readonly short: boolean;
}

/** All that must be known to take an input apart. */
export type Reading = {
  readonly layout: Layout;
  /** Set if the records come from a reject file. */
  readonly replay?: boolean;
  /** The Vista partition of each input. */
  readonly partitions?: readonly number[];
} & (
  | (Framed & { readonly kind: 'compressed'; readonly unloadLayout: UnloadLayout; readonly preamble: Preamble })
  | (Framed & { readonly kind: 'decompressed' })
  | { readonly kind: 'backup'; readonly file: number }
);

export type FramedReading = Exclude<Reading, { kind: 'backup' }>;

/** The keys of `input` that state this reading. */
export function keysOf(reading: Reading): Record<string, string | number | boolean> {
  if (reading.kind === 'backup') return { kind: 'backup', file: reading.file };
  const { kind, framing, layout } = reading;
  const framed = { kind, framing, ...(reading.header && { header: true }) };
  if (reading.kind === 'compressed') return { ...framed, unload_layout: reading.unloadLayout };
  return {
    ...framed,
    isn: layout.isns,
    ...(layout.fdt.hasCounts && { counts: layout.counts }),
    ...(layout.fdt.hasNulls && { null_indicators: layout.nullIndicators }),
  };
}

export function showKeys(keys: Record<string, string | number | boolean>): string {
  return Object.entries(keys)
    .map(([key, value]) => `${key}: ${value}`)
    .join(', ');
}
