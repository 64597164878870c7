// A batch's rows as one data page for each leaf. A page needs nothing outside itself, so any thread can make it.
import { ByteWriter } from 'hyparquet-writer';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { ByteSink } from '../../../adabas/byte-sink.js';
import { Fault } from '../../../adabas/fault.js';
import { type FieldItem, type Item, SLOT_SIZE } from '../../../adabas/fdt.js';
import type { Layout } from '../../../adabas/layout.js';
import { Cursor } from '../../../adabas/records/value-index.js';
import { type Batch, point } from '../../batch.js';
import { type Column, Level, rowWalker, type Table } from '../tables.js';
import type { Leaf } from './schema.js';
import { snappy } from './snappy.js';
import { putInteger, type ValueWriter } from './values.js';

export interface Pages {
  readonly rows: number;
  /** The pages, one after the other. */
  readonly bytes: Uint8Array;
  /** By leaf: where its page ends, its bytes before compression, and its entries, nulls and empty lists included. */
  readonly ends: number[];
  readonly sizes: number[];
  readonly entries: number[];
}

/** Numbers that describe a row: its record, and by Level its frames and its indexes. */
const ROW = 7;
const [FRAMES, INDEXES] = [1, 4];

export class PageWriter {
  private rows: number[] = [];
  private record = 0;
  private batch!: Batch;
  private slots: Int32Array = new Int32Array(0);
  private faults!: Map<number, Fault>;
  private readonly cursor = new Cursor();
  private readonly walk: (cursor: Cursor) => number;
  /** Parquet's repetition and definition levels, a byte each, and the values that are not null. */
  private readonly repetitions = new ByteSink();
  private readonly definitions = new ByteSink();
  private readonly values = new ByteSink();
  private readonly page = new ByteSink();
  private readonly pages = new ByteSink();

  constructor(
    table: Table,
    private readonly leaves: readonly Leaf[],
    layout: Layout,
  ) {
    this.walk = rowWalker(table, layout, (_, { frames, indexes }) =>
      this.rows.push(this.record, frames[0], frames[1], frames[2], 0, indexes[1], indexes[2]),
    );
  }

  /** The pages are of no use if a record has been added to `faults`. */
  write(batch: Batch, faults: Map<number, Fault>): Pages {
    [this.batch, this.slots, this.faults, this.rows] = [batch, batch.values?.slots ?? this.slots, faults, []];
    for (this.record = 0; this.record < batch.count; this.record++) this.walk(point(this.cursor, batch, this.record));
    const pages = {
      rows: this.rows.length / ROW,
      ends: [] as number[],
      sizes: [] as number[],
      entries: [] as number[],
    };
    for (const leaf of pages.rows > 0 ? this.leaves : []) {
      this.repetitions.at = this.definitions.at = this.values.at = 0;
      if (!leaf.value) this.keys(leaf);
      else if (leaf.lists.length === 0) this.singles(leaf, leaf.value.write);
      else this.lists(leaf, leaf.value);
      pages.sizes.push(this.endPage(leaf));
      pages.ends.push(this.pages.at);
      pages.entries.push(this.definitions.at);
    }
    return { ...pages, bytes: this.pages.take() };
  }

  private keys({ column }: Leaf): void {
    const { rows, definitions, values } = this;
    const keys = column.kind === 'ISN' ? this.batch.isns : this.batch.numbers;
    for (let row = 0; row < rows.length; row += ROW) {
      const present = column.kind !== 'index' || rows[row + FRAMES + column.level] >= 0;
      definitions.byte(Number(present));
      if (column.kind !== 'index') putInteger(keys[rows[row]], true, values);
      else if (present) putInteger(rows[row + INDEXES + column.level], false, values);
    }
  }

  private singles({ column }: Leaf, write: ValueWriter): void {
    const { rows, slots, values } = this;
    const { bytes } = this.batch;
    const { level, slot: own, item } = column as Column & { kind: 'value' };
    const definitions = this.definitions.room(rows.length / ROW);
    for (let row = 0; row < rows.length; row += ROW) {
      const frame = rows[row + FRAMES + level];
      try {
        definitions[this.definitions.at++] =
          frame >= 0 && write(bytes, slots[frame + own], slots[frame + own + 1], values) ? 1 : 0;
      } catch (error) {
        this.note(error, item, rows[row], rows[row + INDEXES + Level.Occurrence], rows[row + INDEXES + Level.Value]);
      }
    }
  }

  private lists({ lists, optional }: Leaf, { item, write }: NonNullable<Leaf['value']>): void {
    const { rows, slots, values, repetitions, definitions } = this;
    const { bytes } = this.batch;
    const [outer, inner] = lists as [Item, Item | undefined];
    const [size, own] = outer.kind === 'periodic' ? [outer.members.length * SLOT_SIZE, item.slot] : [SLOT_SIZE, 0];
    const [depth, present] = [lists.length, lists.length + Number(optional)];
    const entry = (repetition: number, definition: number) => (
      repetitions.byte(repetition),
      definitions.byte(definition)
    );
    const value = (repetition: number, slot: number) =>
      entry(repetition, write(bytes, slots[slot], slots[slot + 1], values) ? present : depth);
    for (let row = 0; row < rows.length; row += ROW) {
      const pair = rows[row + FRAMES] + outer.slot;
      let first = 0;
      let second = 0;
      try {
        if (slots[pair + 1] === 0) entry(0, 0);
        for (; first < slots[pair + 1]; first++) {
          const slot = slots[pair] + first * size + own;
          if (!inner) value(first && 1, slot);
          else if (slots[slot + 1] === 0) entry(first && 1, 1);
          else
            for (second = 0; second < slots[slot + 1]; second++)
              value(second ? 2 : first && 1, slots[slot] + second * SLOT_SIZE);
        }
      } catch (error) {
        this.note(error, item, rows[row], first + 1, (inner ? second : first) + 1);
      }
    }
  }

  private note(
    error: unknown,
    { parent, multiple }: FieldItem,
    record: number,
    occurrence: number,
    value: number,
  ): void {
    if (!(error instanceof Fault)) throw error;
    error.occurrence = [...(parent ? [occurrence] : []), ...(multiple ? [value] : [])];
    if (!this.faults.has(record)) this.faults.set(record, error);
  }

  /** Answers the page's bytes before compression. */
  private endPage({ lists, optional, type }: Leaf): number {
    const { page, values } = this;
    page.at = 0;
    putLevels(this.repetitions, lists.length, page);
    putLevels(this.definitions, lists.length + Number(optional), page);
    if (type.type === 'BOOLEAN') putBits(values, 1, page);
    else page.put(values.bytes, 0, values.at);
    const compressed = snappy(page.bytes.subarray(0, page.at));
    const header = new ByteWriter(64);
    writePageHeader(header, {
      type: 'DATA_PAGE',
      uncompressed_page_size: page.at,
      compressed_page_size: compressed.length,
      data_page_header: {
        num_values: this.definitions.at,
        encoding: 'PLAIN',
        definition_level_encoding: 'RLE',
        repetition_level_encoding: 'RLE',
      },
    });
    for (const piece of [header.getBytes(), compressed])
      this.pages.put(Buffer.from(piece.buffer, piece.byteOffset, piece.length));
    return header.offset + page.at;
  }
}

/** Their length, and one bit-packed run: its groups of eight as a varint, times two and plus one, and then the bits. */
function putLevels(levels: ByteSink, highest: number, page: ByteSink): void {
  if (highest === 0) return;
  const start = page.at + 4;
  page.fill(0, 4);
  for (let rest = Math.ceil(levels.at / 8) * 2 + 1; rest > 0; rest >>>= 7)
    page.byte((rest & 0x7f) | (rest > 0x7f ? 0x80 : 0));
  putBits(levels, highest > 1 ? 2 : 1, page);
  page.bytes.writeUInt32LE(page.at - start, start - 4);
}

function putBits({ bytes, at: count }: ByteSink, width: 1 | 2, page: ByteSink): void {
  const start = page.at;
  page.fill(0, Math.ceil(count / 8) * width);
  const out = page.bytes;
  for (let i = 0, bit = 0; i < count; i++, bit += width) out[start + (bit >> 3)] |= bytes[i] << (bit & 7);
}
