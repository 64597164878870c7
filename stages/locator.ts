import type { Entry } from '../adabas/fdt.js';
import type { Layout } from '../adabas/layout.js';
import { Notes } from '../adabas/notes.js';
import type { Scanner } from '../adabas/records/scanner.js';
import { scannerFor } from '../adabas/records/scanner-for.js';
import { Cursor, ValueIndex } from '../adabas/records/value-index.js';
import { type Batch, point } from './batch.js';

export type Locator = (batch: Batch, record: number) => Cursor;

/** Finds some fields of records that may still be compressed. It walks no further, and checks no more, than they need. */
export function locator(layout: Layout, only: ReadonlySet<Entry>): Locator {
  const [cursor, index] = [new Cursor(), new ValueIndex()];
  let scanner: Scanner | undefined;
  return (batch, record) => {
    if (batch.values) return point(cursor, batch, record);
    // `decompress` counts the notes, when it walks the whole record.
    scanner ??= scannerFor(layout, { notes: new Notes(), only });
    index.size = 0;
    cursor.frame = scanner.scan(batch.bytes, batch.starts[record], batch.ends[record], index);
    cursor.slots = index.slots;
    cursor.bytes = batch.bytes;
    cursor.isn = batch.isns[record];
    cursor.number = batch.numbers[record];
    return cursor;
  };
}
