import { findCodepage } from '../adabas/codepages/codepage.js';
import { COMMON_PAGES, variantBytes } from '../adabas/codepages/variants.js';
import { describe, isOpaque } from '../adabas/fdt.js';
import type { Layout } from '../adabas/layout.js';
import { showBytes } from '../adabas/phrases.js';
import { eachSlot } from '../adabas/records/census.js';
import { Cursor } from '../adabas/records/value-index.js';
import { type Batch, point } from './batch.js';

/** For a job without a code page: warns at the first text that another page would show otherwise. */
export function codepageWatch(layout: Layout): (batch: Batch) => void {
  const variant = variantBytes();
  const cursor = new Cursor();
  let items = layout.fdt.fields.filter(({ field }) => field.format === 'A' && !isOpaque(field) && !field.overlay);
  let found = -1;
  const visit = (slot: number) => {
    const { bytes, slots } = cursor;
    for (let at = slots[slot], end = at + slots[slot + 1]; at < end; at++) if (variant[bytes[at]]) found = bytes[at];
  };
  return (batch) => {
    for (let record = 0; record < batch.count && items.length > 0; record++) {
      point(cursor, batch, record);
      const item = items.find((one) => (eachSlot(cursor, one, visit), found >= 0));
      if (!item) continue;
      const meaning = (page: number) => findCodepage(page).chars?.[found];
      const other = COMMON_PAGES.find((page) => meaning(page) !== meaning(37)) ?? 37;
      const codepage = `The job has no codepage, so 37 is assumed, and the data depends on it: ${describe(item.field)} has the byte ${showBytes(Buffer.of(found))}, which is ${meaning(37)} there and ${meaning(other)} in ${other}. Ask the site, and set input.codepage.`;
      batch.tally.warnings = { ...batch.tally.warnings, codepage };
      items = [];
    }
  };
}
