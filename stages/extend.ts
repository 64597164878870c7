// Gives records further fields. Theirs stay where they are: each record gets a new frame, which has the old one in it.
import { ByteSink } from '../adabas/byte-sink.js';
import { JobError } from '../adabas/errors.js';
import { columnName, type Entry, Fdt, SLOT_SIZE } from '../adabas/fdt.js';
import { type Layout, located, refuseNumbered } from '../adabas/layout.js';
import { Cursor, NULL, ValueIndex } from '../adabas/records/value-index.js';
import { type Batch, point, sift } from './batch.js';

export class Extender {
  readonly layout: Layout;
  index = new ValueIndex();
  private readonly computed = new ByteSink();
  private readonly cursor = new Cursor();

  /** The new entries come `first` or last. */
  constructor(
    private readonly from: Layout,
    entries: readonly Entry[],
    private readonly first: boolean,
    derived = from.fdt.derived,
  ) {
    refuseNumbered(from);
    const own = located(from);
    const twice = entries.map(columnName).find((name) => own.fdt.find(name));
    if (twice) throw new JobError(`There is a field ${twice} already. Give it another name in input.fields.`);
    const fdt = new Fdt(first ? [...entries, ...own.fdt.entries] : [...own.fdt.entries, ...entries], derived);
    this.layout = { ...own, fdt, nullIndicators: own.nullIndicators || new Fdt(entries).hasNulls };
  }

  /** `fill` gets each record as it was, and the slot of the first new item. */
  extend(batch: Batch, fill: (cursor: Cursor, slot: number, record: number) => void): Batch {
    const [before, after] = [this.from, this.layout].map(({ fdt }) => fdt.items.length * SLOT_SIZE);
    const index = (this.index = new ValueIndex(batch.values?.slots.slice()));
    const frames = new Int32Array(batch.count);
    const kept = sift({ ...batch, values: { slots: index.slots, frames } }, (record) => {
      const cursor = point(this.cursor, batch, record);
      const frame = (frames[record] = index.reserve(after));
      index.slots.copyWithin(this.first ? frame + after - before : frame, cursor.frame, cursor.frame + before);
      fill(cursor, this.first ? frame : frame + before, record);
    });
    return {
      ...kept,
      bytes: Buffer.concat([batch.bytes, this.computed.take()]),
      values: { slots: index.used, frames: kept.values?.frames ?? frames },
      built: false,
    };
  }

  set(slot: number, value: Buffer | null): void {
    this.index.set(slot, this.cursor.bytes.length + this.computed.at, value ? value.length : NULL);
    if (value) this.computed.put(value);
  }
}
