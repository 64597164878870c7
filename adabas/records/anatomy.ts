// Which bytes of a record belong to which field, as far as the record can be followed.
import { Fault, faultOf } from '../fault.js';
import { type Field, type Item, SLOT_SIZE } from '../fdt.js';
import { isPacked, type Layout } from '../layout.js';
import { Notes } from '../notes.js';
import { codecFor } from '../values/codec.js';
import { checkPacked, checkZoned, type Reader } from '../values/integers.js';
import { scannerFor } from './scanner-for.js';
import { NULL, ValueIndex } from './value-index.js';

export interface Mark {
  readonly field: Field;
  /** From 1: the PE occurrence, then the MU value. */
  readonly indexes: readonly number[];
  readonly start: number;
  /** 0 if the value is not stored. */
  readonly length: number;
  readonly value: string | null;
  readonly fault?: Fault;
}

const UNREAD = -2;

class MarkedIndex extends ValueIndex {
  override reserve(size: number): number {
    const position = super.reserve(size);
    this.slots.fill(UNREAD, position, position + size);
    return position;
  }
}

/** Reads a value that no scanner has checked. */
export function checkedReader(field: Field, layout: Layout): Reader<string | null> {
  const { read } = codecFor(field, layout);
  const { ebcdic } = layout.platform.codepage;
  return (bytes, start, length) => {
    if (length === NULL) return null;
    if (isPacked(field, layout)) checkPacked(bytes, start, length);
    else if (field.format === 'U') checkZoned(bytes, start, length, ebcdic);
    return read(bytes, start, length);
  };
}

/** `fault` is why the record cannot be followed to its end. */
export function anatomist(
  layout: Layout,
): (bytes: Buffer, start: number, end: number) => { marks: Mark[]; fault?: Fault } {
  const scanner = scannerFor(layout, { notes: new Notes(), structureOnly: true });
  const readers = new Map(layout.fdt.fields.map(({ field }) => [field, checkedReader(field, layout)]));
  return (bytes, from, end) => {
    const index = new MarkedIndex();
    const fault = faultOf(() => scanner.scan(bytes, from, end, index));
    const { slots } = index;
    const marks: Mark[] = [];
    const single = (field: Field, slot: number, indexes: number[]) => {
      const [start, length] = [slots[slot], slots[slot + 1]];
      let value: string | null = null;
      const own = faultOf(() => (value = readers.get(field)?.(bytes, start, length) ?? null));
      marks.push({ field, indexes, start, length: Math.max(length, 0), value, fault: own });
    };
    const visit = (item: Item, frame: number, indexes: number[]) => {
      const slot = frame + item.slot;
      if (slots[slot + 1] === UNREAD) return;
      if (item.kind === 'field' && !item.multiple) return single(item.field, slot, indexes);
      for (let position = 0; position < slots[slot + 1]; position++) {
        const own = slots[slot] + position * SLOT_SIZE * (item.kind === 'field' ? 1 : item.members.length);
        if (item.kind === 'periodic') for (const member of item.members) visit(member, own, [position + 1]);
        else if (slots[own + 1] !== UNREAD) single(item.field, own, [...indexes, position + 1]);
      }
    };
    for (const item of layout.fdt.items) visit(item, 0, []);
    return { marks, fault };
  };
}
