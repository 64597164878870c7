import { type Fdt } from '../adabas/fdt.js';
import { type Recipe, Reshaper } from '../adabas/records/reshaper.js';
import { Cursor } from '../adabas/records/value-index.js';
import { type Batch, point, sift } from './batch.js';

/** Gives a batch's records the fields of `target`. `admit` can leave a record out, and `done` sees each that was kept. */
export function reshaping(
  target: Fdt,
  recipes: ReadonlyMap<string, Recipe>,
  hooks: { admit?: (cursor: Cursor) => boolean; done?: (cursor: Cursor, record: number) => void } = {},
): (batch: Batch) => Batch {
  const reshaper = new Reshaper(target, recipes);
  const cursor = new Cursor();
  return (batch) => {
    const frames = new Int32Array(batch.count);
    const kept = sift({ ...batch, values: { slots: reshaper.index.slots, frames } }, (record) => {
      if (hooks.admit?.(point(cursor, batch, record)) === false) return false;
      frames[record] = reshaper.add(point(cursor, batch, record));
      hooks.done?.(cursor, record);
      return true;
    });
    const { bytes, slots } = reshaper.take(batch.bytes);
    return { ...kept, bytes, values: { slots, frames: kept.values?.frames ?? frames }, built: false };
  };
}
