import { z } from 'zod';
import type { KeyPart } from '../../adabas/expressions/sort-key.js';
import { built, type Layout, refuseNumbered } from '../../adabas/layout.js';
import type { Scope } from '../../adabas/records/scope.js';
import { mostRecords } from '../batch-size.js';
import { type Batch, select, sift } from '../batch.js';
import { builder } from '../build.js';
import { type Locator, locator } from '../locator.js';
import { path } from '../options.js';
import type { PlanContext } from '../stage.js';
import { batchesOfEntries, endEntry, type EntryBatch } from './entries.js';
import { KEY_AT, Spill } from './spill.js';

export const spillOptions = {
  memory: z
    .int()
    .min(1)
    .max(1024)
    .optional()
    .describe('MiB of records to hold before they go to a work file. Default: 64.'),
  temp: path.optional().describe("The folder for the work file. Default: the system's."),
};

/** The layout in which values can be carried as bytes without any loss. */
export function carrierOf(layout: Layout): Layout {
  return built(layout, { counts: 2, nullIndicators: true });
}

/** Takes batches, and gives their records back in the order of a key. Compressed records stay compressed. */
export class RecordSorter {
  /** Of the sorted batches. */
  readonly layout: Layout;
  /** The last byte of a key is 0 if any of its parts is null. */
  readonly keySize: number;
  private readonly spill: Spill;
  private readonly locate: Locator;
  private readonly build?: (batch: Batch) => Batch;

  /** The parts must be compiled in `scope`. */
  constructor(
    scope: Scope,
    private readonly parts: readonly KeyPart[],
    { memory = 64, temp }: z.infer<z.ZodObject<typeof spillOptions>>,
    context: PlanContext,
  ) {
    const { layout } = scope;
    refuseNumbered(layout);
    this.layout = layout.form === 'located' ? carrierOf(layout) : layout;
    if (this.layout !== layout)
      this.build = builder(layout, this.layout, { strictCounts: true, general: context.general });
    this.keySize = parts.reduce((sum, { size }) => sum + size, 1);
    this.spill = new Spill(this.keySize, memory * 2 ** 20, () => context.scratch(temp));
    this.locate = locator(layout, scope.used);
  }

  /** Answers a batch without records, which has the tally. */
  async add(given: Batch): Promise<Batch> {
    const { spill } = this;
    const { sink } = spill;
    const batch = this.build?.(given) ?? given;
    // The keys were compiled for the values as they came, so they are read from there.
    const positions =
      batch.count === given.count ? undefined : new Map(Array.from(given.numbers, (number, at) => [number, at]));
    sift(batch, (record) => {
      const start = sink.at;
      try {
        const cursor = this.locate(given, positions?.get(batch.numbers[record]) ?? record);
        let whole = true;
        sink.fill(0, KEY_AT);
        for (const { write } of this.parts) whole = write(cursor, sink) && whole;
        sink.byte(Number(whole));
      } catch (error) {
        sink.at = start;
        throw error;
      }
      endEntry(sink, start, batch, record);
      spill.mark();
    });
    await spill.makeRoom();
    return select(given, []);
  }

  async *sorted(): AsyncGenerator<EntryBatch> {
    for await (const bytes of this.spill.sorted())
      yield* batchesOfEntries(bytes, this.keySize, mostRecords(this.layout.fdt));
  }

  close(): Promise<void> {
    return this.spill.close();
  }
}
