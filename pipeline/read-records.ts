import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { z } from 'zod';
import { columnName, entryOf } from '../adabas/fdt.js';
import { itemReader } from '../adabas/records/record-values.js';
import { Cursor } from '../adabas/records/value-index.js';
import { readingJob } from '../config/job.js';
import { type Batch, point, sift } from '../stages/batch.js';
import type { inputOptions } from '../stages/input-options.js';
import { strip } from '../stages/strip/strip.js';
import type { DecodedRecord } from '../stages/user-code.js';
import { planJob } from './plan.js';
import { Rejects } from './rejects.js';
import { Source } from './source.js';

/** The keys of a job's `input`. */
export type Input = z.input<typeof inputOptions>;

/** Decodes an input's records. Paths are relative to the current folder. A bad record throws, after those before it. */
export async function* readRecords(input: Input): AsyncGenerator<DecodedRecord, void> {
  const plan = await planJob({ ...readingJob(input), stages: [{ stage: strip, options: {}, path: [] }] });
  if (plan.input.obstacle) throw plan.input.obstacle;
  const { layout, transform: last } = plan.steps[plan.steps.length - 1];
  const readers = layout.fdt.items.map(
    (item) => [columnName(entryOf(item)), item.slot, itemReader(item, layout)] as const,
  );
  const [source, cursor] = [new Source(plan.input), new Cursor()];
  // An error reaches the loop below through the last stream.
  pipeline([Readable.from(source.batches(), { highWaterMark: 1 }), ...plan.steps.map((step) => step.transform)]).catch(
    () => undefined,
  );

  for await (const batch of last as AsyncIterable<Batch>) {
    const decoded: [number, DecodedRecord][] = [];
    const { tally } = sift(batch, (record) => {
      point(cursor, batch, record);
      const values = readers.map(([name, slot, read]) => [name, read(cursor, cursor.frame + slot)] as const);
      decoded.push([cursor.number, Object.fromEntries(layout.isns ? [['ISN', cursor.isn], ...values] : values)]);
    });
    const firstBad = tally.rejects.reduce((least, { number }) => Math.min(least, number), Infinity);
    for (const [number, record] of decoded) if (number < firstBad) yield record;
    new Rejects(plan, source.counts).admit(tally);
  }
}
