import { capacity, type Fdt, type FieldItem, isText, SLOT_SIZE } from '../fdt.js';
import type { Layout } from '../layout.js';
import { blankTrimmer, emptyTest } from '../values/empty.js';
import { type Cursor, NULL } from './value-index.js';

/** Calls `visit` with the slot of each of a field's values in a record, and its PE occurrence from 0. */
export function eachSlot(
  { slots, frame }: Cursor,
  item: FieldItem,
  visit: (slot: number, occurrence: number) => void,
): void {
  const { parent } = item;
  const occurrences = parent ? slots[frame + parent.slot + 1] : 1;
  for (let occurrence = 0; occurrence < occurrences; occurrence++) {
    const slot =
      (parent ? slots[frame + parent.slot] + occurrence * parent.members.length * SLOT_SIZE : frame) + item.slot;
    if (!item.multiple) visit(slot, occurrence);
    else
      for (let position = 0; position < slots[slot + 1]; position++)
        visit(slots[slot] + position * SLOT_SIZE, occurrence);
  }
}

/** A value's length byte and its ISN. */
const ENTRY_OVERHEAD = 5;

/** Adds up the bytes that each descriptor's index entries would take. */
export class DescriptorCensus {
  private readonly counters: { count(cursor: Cursor): void; bytes: number }[];

  constructor(layout: Layout) {
    const { fdt } = layout;
    const plain = fdt.fields.filter(({ field }) => field.options.has('DE')).map((item) => ({ item, size: 0 }));
    this.counters = [...plain, ...derivedOf(fdt)].map(({ item, size }) => {
      const isEmpty = item.field.options.has('NU') ? emptyTest(item.field, layout) : () => false;
      const trim = isText(item.field) ? blankTrimmer(item.field, layout) : () => capacity(item.field);
      let cursor: Cursor;
      const visit = (slot: number) => {
        const [start, length] = [cursor.slots[slot], cursor.slots[slot + 1]];
        if (length !== NULL && !isEmpty(cursor.bytes, start, length))
          counter.bytes += (size || trim(cursor.bytes, start, length)) + ENTRY_OVERHEAD;
      };
      const counter = { bytes: 0, count: (record: Cursor) => eachSlot((cursor = record), item, visit) };
      return counter;
    });
  }

  count(cursor: Cursor): void {
    for (const counter of this.counters) counter.count(cursor);
  }

  get total(): number {
    return this.counters.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  get largest(): number {
    return Math.max(0, ...this.counters.map(({ bytes }) => bytes));
  }
}

/** A derived descriptor has as many values as its parent that repeats, and the length of all its parts. */
function derivedOf(fdt: Fdt): { item: FieldItem; size: number }[] {
  return fdt.derived.flatMap(({ descriptor, parents }) => {
    const items = parents.flatMap(({ name }) => fdt.fields.filter(({ field }) => field.name === name));
    if (!descriptor || items.length === 0) return [];
    const size = parents.reduce((sum, { from = 1, to = 0 }) => sum + to - from + 1, 0);
    return [{ item: items.find((item) => item.multiple) ?? items.find((item) => item.parent) ?? items[0], size }];
  });
}
