import { z } from 'zod';
import { hasBlanked, isCompressed, type Layout, located } from '../adabas/layout.js';
import { Notes } from '../adabas/notes.js';
import { scannerFor } from '../adabas/records/scanner-for.js';
import type { ScanOptions } from '../adabas/records/scanner.js';
import { ValueIndex } from '../adabas/records/value-index.js';
import { perBatch } from './batch-transform.js';
import { type Batch, sift } from './batch.js';
import { codepageWatch } from './codepage-watch.js';
import { defineStage } from './stage.js';
import { tunedScan } from './tuned/scan.js';

/** It copies nothing: it checks each record and notes where its values lie. Records are written out only where bytes are needed. */
export const decompress = defineStage({
  name: 'decompress',
  options: z
    .strictObject({
      truncate: z.boolean().optional().describe('Cut text that is stored longer than its field (TRUNCATE).'),
    })
    .describe(
      'Expands compressed records and checks packed and zoned numbers. Decompressed records are checked and passed on.',
    ),
  reads: 'anything',
  plan({ truncate }, layout, context) {
    if (layout.form === 'located') return { layout, transform: perBatch((batch) => batch) };
    const notes = new Notes();
    const scan = batchScanner(layout, { notes, truncate }, context.general);
    const watch = layout.platform.assumed ? codepageWatch(layout) : undefined;
    const transform = perBatch((batch) => {
      const scanned = scan(batch);
      watch?.(scanned);
      return scanned;
    }, notes);
    return {
      layout: isCompressed(layout) || layout.padded || hasBlanked(layout.fdt) ? located(layout) : layout,
      transform,
    };
  },
});

/** Gives a batch its value index, and rejects the records that do not fit the layout. */
export function batchScanner(layout: Layout, options: ScanOptions, general: boolean): (batch: Batch) => Batch {
  const scanner = scannerFor(layout, options);
  const tuned = general ? undefined : tunedScan(layout);
  return (batch) => {
    if (batch.values) return batch;
    const { bytes, starts, ends } = batch;
    const { index, frames } = tuned?.(batch) ?? {
      index: new ValueIndex(),
      frames: new Int32Array(batch.count).fill(-1),
    };
    const scanned = { ...batch, values: { slots: index.slots, frames } };
    if (!frames.includes(-1)) return scanned;
    const kept = sift(scanned, (record) => {
      if (frames[record] < 0) frames[record] = scanner.scan(bytes, starts[record], ends[record], index);
    });
    return { ...kept, values: { slots: index.used, frames: kept.values?.frames ?? frames } };
  };
}
