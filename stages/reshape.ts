import type { Fdt } from '../adabas/fdt.js';
import { type Recipe, Reshaper } from '../adabas/records/reshaper.js';
import { Cursor } from '../adabas/records/value-index.js';
import { type Batch, point, sift } from './batch.js';

/** Gives a batch's records the fields of `target`. `done` then sees each as it was, and can still reject it. */
export function reshaping(
  target: Fdt,
  recipes: ReadonlyMap<string, Recipe>,
  done?: (cursor: Cursor, record: number) => void,
): (batch: Batch) => Batch {
  const reshaper = new Reshaper(target, recipes);
  const cursor = new Cursor();
  return (batch) => {
    const frames = new Int32Array(batch.count);
    if (batch.values && batch.count > 0) reshaper.begin(batch.values.slots);
    const kept = sift({ ...batch, values: { slots: reshaper.index.slots, frames } }, (record) => {
      frames[record] = reshaper.add(point(cursor, batch, record));
      done?.(cursor, record);
    });
    const { bytes, slots } = reshaper.take(batch.bytes);
    return { ...kept, bytes, values: { slots, frames: kept.values?.frames ?? frames }, built: false };
  };
}
