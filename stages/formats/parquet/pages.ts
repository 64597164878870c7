// A batch's rows as one data page for each leaf. A page needs nothing outside itself, so any thread can make it.
import { ByteSink } from '../../../adabas/byte-sink.js';
import { Fault } from '../../../adabas/fault.js';

import type { Layout } from '../../../adabas/layout.js';
import { Cursor, ValueIndex } from '../../../adabas/records/value-index.js';
import { type Batch, point } from '../../batch.js';
import { Level, rowWalker, type Table } from '../tables.js';
import { Entries, FRAMES, INDEXES, ROW } from './entries.js';
import type { Leaf } from './schema.js';
import { snappy } from './snappy.js';
import { putInteger } from './values.js';

export interface Pages {
  readonly rows: number;
  /** The pages, one after the other. */
  readonly bytes: Uint8Array;
  /** By leaf: where its page ends, its bytes before compression, and its entries, nulls and empty lists included. */
  readonly ends: number[];
  readonly sizes: number[];
  readonly entries: number[];
}

export class PageWriter {
  private readonly walk: (cursor: Cursor) => number;
  private readonly cursor = new Cursor();
  private record = 0;
  private readonly rows = new ValueIndex();
  private readonly entries = new Entries();
  /** Those that are not null. */
  private readonly values = new ByteSink();
  private readonly page = new ByteSink();
  private readonly pages = new ByteSink();

  constructor(
    table: Table,
    private readonly leaves: readonly Leaf[],
    layout: Layout,
  ) {
    this.walk = rowWalker(table, layout, (_, { frames, indexes }) => {
      const row = this.rows.reserve(ROW);
      const { slots } = this.rows;
      slots[row] = this.record;
      for (let level = 0; level < frames.length; level++) {
        slots[row + FRAMES + level] = frames[level];
        slots[row + INDEXES + level] = indexes[level];
      }
    });
  }

  /** The pages are of no use if a record has been added to `faults`. */
  write(batch: Batch, faults: Map<number, Fault>): Pages {
    this.rows.size = 0;
    for (this.record = 0; this.record < batch.count; this.record++) this.walk(point(this.cursor, batch, this.record));
    const rows = this.rows.used;
    const pages = { rows: rows.length / ROW, ends: [] as number[], sizes: [] as number[], entries: [] as number[] };
    for (const leaf of pages.rows > 0 ? this.leaves : []) {
      this.values.at = 0;
      if (!leaf.value) this.keys(leaf, rows, batch);
      else {
        this.entries.gather(leaf, rows, this.cursor.slots);
        const faulty = this.writeValues(leaf.value, leaf.lists.length);
        if (faulty.size > 0) this.place(faulty, leaf, faults);
      }
      pages.sizes.push(this.endPage(leaf));
      pages.ends.push(this.pages.at);
      pages.entries.push(this.entries.count);
    }
    return { ...pages, bytes: this.pages.take() };
  }

  private keys({ column }: Leaf, rows: Int32Array, batch: Batch): void {
    const { entries, values } = this;
    const keys = column.kind === 'ISN' ? batch.isns : batch.numbers;
    entries.reserve((entries.count = rows.length / ROW));
    for (let row = 0; row < rows.length; row += ROW) {
      const present = column.kind !== 'index' || rows[row + FRAMES + column.level] >= 0;
      entries.definitions[row / ROW] = Number(present);
      if (column.kind !== 'index') putInteger(keys[rows[row]], true, values);
      else if (present) putInteger(rows[row + INDEXES + column.level], false, values);
    }
  }

  /** `depth` is the definition level of a null. Answers the faults by their entry. */
  private writeValues({ write, tuned }: NonNullable<Leaf['value']>, depth: number): Map<number, Fault> {
    const { values, entries } = this;
    const { bytes, slots } = this.cursor;
    const places = entries.places.subarray(0, entries.values);
    const usual = tuned?.(places);
    const faulty = new Map<number, Fault>();
    for (let at = 0; (at = usual?.(at, values) ?? at) < places.length; at++) {
      try {
        if (!write(bytes, slots[places[at]], slots[places[at] + 1], values))
          entries.definitions[entries.positions[at]] = depth;
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        faulty.set(entries.positions[at], error);
      }
    }
    return faulty;
  }

  /** Finds the record and the occurrence of each fault, by counting the entries' repetition levels. */
  private place(faulty: Map<number, Fault>, { lists, value }: Leaf, faults: Map<number, Fault>): void {
    const { count, repetitions } = this.entries;
    const { slots: rows } = this.rows;
    let [row, first, second] = [-ROW, 0, 0];
    for (let entry = 0; entry < count; entry++) {
      const repetition = lists.length > 0 ? repetitions[entry] : 0;
      if (repetition === 0) [row, first] = [row + ROW, 0];
      [first, second] = repetition < 2 ? [first + 1, 1] : [first, second + 1];
      const fault = faulty.get(entry);
      if (!fault || faults.has(rows[row])) continue;
      const [occurrence, position] = [Level.Occurrence, Level.Value].map((level) => rows[row + INDEXES + level]);
      fault.occurrence =
        lists.length > 0
          ? [first, second].slice(0, lists.length)
          : [...(value?.item.parent ? [occurrence] : []), ...(value?.item.multiple ? [position] : [])];
      faults.set(rows[row], fault);
    }
  }

  /** Answers the page's bytes before compression. */
  private endPage({ lists, optional, type }: Leaf): number {
    const { page, values } = this;
    const { count, repetitions, definitions } = this.entries;
    page.at = 0;
    putLevels(repetitions.subarray(0, count), lists.length, page);
    putLevels(definitions.subarray(0, count), lists.length + Number(optional), page);
    if (type.type === 'BOOLEAN') putBits(values.bytes.subarray(0, values.at), 1, page);
    else page.put(values.bytes, 0, values.at);
    const compressed = snappy(page.bytes.subarray(0, page.at));
    const { pages } = this;
    const start = pages.at;
    putHeader(page.at, compressed.length, count, pages);
    const header = pages.at - start;
    pages.room(compressed.length).set(compressed, pages.at);
    pages.at += compressed.length;
    return header + page.at;
  }
}

/** In Thrift's compact form, a field begins with the step from the last one's number, and its type. */
const [NEXT_INTEGER, STRUCT_AFTER_ONE, STOP] = [0x15, 0x2c, 0];
const [DATA_PAGE, PLAIN, RLE] = [0, 0, 3];

/** A PageHeader with its DataPageHeader. The library's writer would take half of the time of a table with thousands of columns. */
function putHeader(size: number, compressedSize: number, entries: number, sink: ByteSink): void {
  const integer = (value: number) => (sink.byte(NEXT_INTEGER), putVarint(value * 2, sink));
  [DATA_PAGE, size, compressedSize].forEach(integer);
  sink.byte(STRUCT_AFTER_ONE);
  [entries, PLAIN, RLE, RLE].forEach(integer);
  sink.fill(STOP, 2);
}

function putVarint(value: number, sink: ByteSink): void {
  for (; value > 0x7f; value >>>= 7) sink.byte((value & 0x7f) | 0x80);
  sink.byte(value);
}

/** Their length, and one bit-packed run: its groups of eight as a varint, times two and plus one, and then the bits. */
function putLevels(levels: Uint8Array, highest: number, page: ByteSink): void {
  if (highest === 0) return;
  const start = page.at + 4;
  page.fill(0, 4);
  putVarint(Math.ceil(levels.length / 8) * 2 + 1, page);
  putBits(levels, highest > 1 ? 2 : 1, page);
  page.bytes.writeUInt32LE(page.at - start, start - 4);
}

function putBits(numbers: Uint8Array, width: 1 | 2, page: ByteSink): void {
  const size = Math.ceil(numbers.length / 8) * width;
  const out = page.room(size).fill(0, page.at, page.at + size);
  for (let at = page.at, next = 0; next < numbers.length; at++) {
    let byte = 0;
    for (let bit = 0; bit < 8 && next < numbers.length; bit += width) byte |= numbers[next++] << bit;
    out[at] = byte;
  }
  page.at += size;
}
