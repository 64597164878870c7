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
  characters: Uint8Array[];
}

const nothing = (): LoadFacts => ({ records: 0, bytes: 0, indexBytes: 0, highestIsn: 0, longest: 0, characters: [] });

export class LoadCensus {
  private facts = nothing();
  private readonly descriptors: DescriptorCensus;
  private readonly order: SortOrderWatch;
  private readonly cursor = new Cursor();

  constructor(layout: Layout) {
    this.descriptors = new DescriptorCensus(layout);
    this.order = new SortOrderWatch(layout);
  }

  count(batch: Batch): void {
    const { facts, cursor, descriptors } = this;
    const before = descriptors.total;
    for (let record = 0; record < batch.count; record++) {
      descriptors.count(point(cursor, batch, record));
      this.order.watch(cursor);
      facts.bytes += batch.ends[record] - batch.starts[record];
      facts.longest = Math.max(facts.longest, batch.ends[record] - batch.starts[record]);
      facts.highestIsn = Math.max(facts.highestIsn, cursor.isn);
    }
    facts.records += batch.count;
    facts.indexBytes += descriptors.total - before;
    facts.characters = this.order.characters;
  }

  add(more: LoadFacts): void {
    const { facts } = this;
    for (const key of ['records', 'bytes', 'indexBytes'] as const) facts[key] += more[key];
    for (const key of ['highestIsn', 'longest'] as const) facts[key] = Math.max(facts[key], more[key]);
    more.characters.forEach(
      (seen, at) => (facts.characters[at] = seen.map((flag, byte) => flag | facts.characters[at]?.[byte])),
    );
  }

  take(): LoadFacts {
    const { facts } = this;
    this.facts = nothing();
    return facts;
  }
}
