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
    const { count, starts, ends, isns } = batch;
    const lengths = differences(ends, starts);
    return {
      records: count,
      bytes: sum(lengths),
      longest: greatest(lengths),
      highestIsn: greatest(isns),
      indexBytes: this.indexBytesOf(batch),
      characters: this.order.charactersOf(batch),
    };
  }

  private indexBytesOf(batch: Batch): number {
    const { cursor, descriptors } = this;
    const { numbers } = batch;
    let bytes = 0;
    for (let record = nextSample(numbers, 0); record < numbers.length; record = nextSample(numbers, record + 1)) {
      const before = descriptors.total;
      descriptors.count(point(cursor, batch, record));
      bytes += (descriptors.total - before) * (numbers[record] <= ALL_UP_TO ? 1 : ONE_IN);
    }
    return bytes;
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

// Each loop over all records is a function of its own, which V8 compiles once and quickly.

function nextSample(numbers: Float64Array, record: number): number {
  for (; record < numbers.length; record++) {
    const number = numbers[record];
    // The remainder of a float would take much longer.
    if (Math.floor(number / ONE_IN) * ONE_IN === number || number <= ALL_UP_TO) break;
  }
  return record;
}

function differences(ends: Int32Array, starts: Int32Array): Uint32Array {
  const lengths = new Uint32Array(ends.length);
  for (let at = 0; at < lengths.length; at++) lengths[at] = ends[at] - starts[at];
  return lengths;
}

function sum(numbers: Uint32Array): number {
  let total = 0;
  for (let at = 0; at < numbers.length; at++) total += numbers[at];
  return total;
}

function greatest(numbers: Uint32Array): number {
  let most = 0;
  for (let at = 0; at < numbers.length; at++) if (numbers[at] > most) most = numbers[at];
  return most;
}
