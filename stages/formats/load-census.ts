import type { Layout } from '../../adabas/layout.js';
import { DescriptorCensus } from '../../adabas/records/census.js';
import { Cursor } from '../../adabas/records/value-index.js';
import { type Batch, point } from '../batch.js';
import { SortOrderWatch } from './sort-order.js';

/** What the files beside a load file need to know of its records. */
export interface LoadFacts {
  records: number;
  bytes: number;
  indexBytes: number;
  highestIsn: number;
  longest: number;
  /** By descriptor, a 1 for each byte that its text has. */
  characters: (Uint8Array | undefined)[];
}

const nothing = (): LoadFacts => ({ records: 0, bytes: 0, indexBytes: 0, highestIsn: 0, longest: 0, characters: [] });

/** Beyond the first records, the indexes are estimated from one record in so many. */
const [ALL_UP_TO, ONE_IN] = [100_000, 31];

export class LoadCensus {
  readonly facts = nothing();
  private readonly descriptors: DescriptorCensus;
  private readonly order: SortOrderWatch;
  private readonly cursor = new Cursor();

  constructor(layout: Layout) {
    this.descriptors = new DescriptorCensus(layout);
    this.order = new SortOrderWatch(layout);
  }

  factsOf(batch: Batch): LoadFacts {
    const { cursor, descriptors } = this;
    const { count, starts, ends, isns, numbers } = batch;
    const facts = { ...nothing(), records: count, characters: this.order.charactersOf(batch) };
    for (let record = 0; record < count; record++) {
      facts.bytes += ends[record] - starts[record];
      facts.longest = Math.max(facts.longest, ends[record] - starts[record]);
      facts.highestIsn = Math.max(facts.highestIsn, isns[record]);
      const weight = numbers[record] <= ALL_UP_TO ? 1 : numbers[record] % ONE_IN === 0 ? ONE_IN : 0;
      if (weight === 0) continue;
      const before = descriptors.total;
      descriptors.count(point(cursor, batch, record));
      facts.indexBytes += (descriptors.total - before) * weight;
    }
    return facts;
  }

  add(more: LoadFacts): void {
    const { facts } = this;
    for (const key of ['records', 'bytes', 'indexBytes'] as const) facts[key] += more[key];
    for (const key of ['highestIsn', 'longest'] as const) facts[key] = Math.max(facts[key], more[key]);
    this.order.add(more.characters);
  }

  warnings(): string[] {
    return this.order.warnings();
  }
}
