// A leaf's entries in a batch: for each, Parquet's two levels, and for each that has a value, where that is in the index.
import { SLOT_SIZE } from '../../../adabas/fdt.js';
import { NULL } from '../../../adabas/records/value-index.js';
import type { Column } from '../tables.js';
import type { Leaf } from './schema.js';

/** Numbers that describe a row: its record, and by Level its frames and its indexes. */
export const ROW = 7;
export const [FRAMES, INDEXES] = [1, 4];

export class Entries {
  count = 0;
  repetitions = new Uint8Array(0);
  definitions = new Uint8Array(0);
  /** The entries that have a value, and by those the value's slot and its entry. */
  values = 0;
  places = new Int32Array(0);
  positions = new Int32Array(0);

  /** `rows` has ROW numbers for each. */
  gather({ column, lists, optional, value }: Leaf, rows: Int32Array, slots: Int32Array): void {
    this.count = this.values = 0;
    this.reserve(rows.length / ROW);
    if (lists.length === 0) return this.singles(column as Column & { kind: 'value' }, rows, slots);
    const [outer] = lists;
    const [size, own] =
      outer.kind === 'periodic' ? [outer.members.length * SLOT_SIZE, value?.item.slot ?? 0] : [SLOT_SIZE, 0];
    const present = lists.length + Number(optional);
    for (let row = 0; row < rows.length; row += ROW) {
      const pair = rows[row + FRAMES] + outer.slot;
      const count = slots[pair + 1];
      if (lists.length === 1) this.list(slots, slots[pair] + own, count, size, 0, 1, present);
      else if (count === 0) this.list(slots, 0, 0, 0, 0, 1, present);
      else
        for (let occurrence = 0, slot = slots[pair] + own; occurrence < count; occurrence++, slot += size)
          this.list(slots, slots[slot], slots[slot + 1], SLOT_SIZE, occurrence && 1, 2, present);
    }
  }

  private singles({ level, slot: own }: Column & { kind: 'value' }, rows: Int32Array, slots: Int32Array): void {
    const { definitions, places, positions } = this;
    let [count, values] = [0, 0];
    for (let row = FRAMES + level; row < rows.length; row += ROW, count++) {
      const present = rows[row] >= 0 && slots[rows[row] + own + 1] !== NULL ? 1 : 0;
      definitions[count] = present;
      places[values] = rows[row] + own;
      positions[values] = count;
      values += present;
    }
    [this.count, this.values] = [count, values];
  }

  /** One list at this `depth`, or the entry that stands for an empty one. Its first entry has the `repetition`. */
  private list(
    slots: Int32Array,
    slot: number,
    length: number,
    size: number,
    repetition: number,
    depth: number,
    present: number,
  ): void {
    this.reserve(this.count + length + 1);
    const { repetitions, definitions, places, positions } = this;
    let { count, values } = this;
    const first = count;
    definitions[first] = depth - 1;
    for (const last = count + length; count < last; count++, slot += size) {
      repetitions[count] = depth;
      definitions[count] = slots[slot + 1] === NULL ? depth : present;
      places[values] = slot;
      positions[values] = count;
      if (slots[slot + 1] !== NULL) values++;
    }
    repetitions[first] = repetition;
    this.count = Math.max(count, first + 1);
    this.values = values;
  }

  reserve(count: number): void {
    if (count <= this.places.length) return;
    const { repetitions, definitions, places, positions } = this;
    (this.repetitions = new Uint8Array(count * 2)).set(repetitions);
    (this.definitions = new Uint8Array(count * 2)).set(definitions);
    (this.places = new Int32Array(count * 2)).set(places);
    (this.positions = new Int32Array(count * 2)).set(positions);
  }
}
