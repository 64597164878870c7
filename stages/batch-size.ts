// How many records make a batch. Compression can hide a hundred times a record's bytes, so their size does not say.
// Only the FDT and the input decide, so that the batches are the same on any number of threads.
import { type Fdt, type FieldItem, type Item, SLOT_SIZE } from '../adabas/fdt.js';
import type { Cut } from '../adabas/framing/cut.js';
import { isCompressed, type Layout } from '../adabas/layout.js';
import { newSource, type Source } from './batch.js';

/** Numbers that a batch's value index may need for the records' own frames, and bytes that its fields may expand to. */
const [INDEX_BUDGET, BYTE_BUDGET] = [1 << 20, 1 << 22];
/** Bytes that its occurrences may expand to, with their index, if each is stored in so few. */
const [OCCURRENCE_BUDGET, SHORT_OCCURRENCE] = [1 << 24, 4];
const FEWEST_BYTES = 1 << 17;

const lengthOf = (items: readonly FieldItem[]) => items.reduce((sum, { field }) => sum + field.length, 0);

/** It bounds batches of short records with many or long fields. */
export function mostRecords({ items, fields }: Fdt): number {
  return Math.ceil(Math.min(INDEX_BUDGET / (items.length * SLOT_SIZE), BYTE_BUDGET / lengthOf(fields)));
}

/** It bounds batches of short occurrences with many or long fields. */
function mostBytes(layout: Layout): number {
  const expanded = (item: Item) => {
    const members = item.kind === 'periodic' ? item.members : item.multiple ? [item] : [];
    return lengthOf(members) + members.length * SLOT_SIZE * Int32Array.BYTES_PER_ELEMENT;
  };
  const largest = isCompressed(layout) ? Math.max(...layout.fdt.items.map(expanded)) : 0;
  return Math.max((OCCURRENCE_BUDGET / largest) * SHORT_OCCURRENCE, FEWEST_BYTES);
}

/** What gives the records that a cut's batches are to have, each but the last. */
export function batchSizer(layout: Layout): (cut: Cut) => number {
  const [records, bytes] = [mostRecords(layout.fdt), mostBytes(layout)];
  return (cut) => Math.ceil(cut.count / Math.max(Math.ceil(cut.count / records), Math.round(cut.bytes.length / bytes)));
}

/** These records of a cut. Unless they are all, they get a copy of just their bytes. */
export function sourceOf({ bytes, count, starts, ends }: Cut, from: number, to: number): Source {
  const first = to - from === count ? 0 : starts[from];
  const source = newSource(to - from === count ? bytes : Buffer.from(bytes.subarray(first, ends[to - 1])), to - from);
  source.starts.set(starts.subarray(from, to));
  source.ends.set(ends.subarray(from, to));
  if (first > 0)
    for (let row = 0; row < to - from; row++) {
      source.starts[row] -= first;
      source.ends[row] -= first;
    }
  return source;
}
