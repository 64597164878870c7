import { DataError } from '../adabas/errors.js';
import { showNumber } from '../adabas/phrases.js';
import { showLocation } from '../connectors/locations.js';
import { type Batch, batchOf, newSource } from '../stages/batch.js';
import { Unloader } from '../stages/unloader.js';
import type { OpenInput } from './open-input.js';

export interface InputCount {
  readonly location: string;
  /** Records in the inputs before it. */
  readonly before: number;
  bytes: number;
}

/** Reads an input's files as one stream of batches. */
export class Source {
  /** The files that have been begun. */
  readonly counts: InputCount[] = [];
  private stopped = false;

  constructor(private readonly input: OpenInput) {}

  stop(): void {
    this.stopped = true;
  }

  async *batches(): AsyncGenerator<Batch> {
    const unloader = new Unloader(this.input.reading);
    for (const file of this.input.files) {
      const count: InputCount = { location: file.location, before: unloader.count, bytes: 0 };
      this.counts.push(count);
      for await (const chunk of file.read()) {
        count.bytes += chunk.length;
        yield* unloader.push(chunk, false);
        if (unloader.damage || this.stopped) break;
      }
      if (this.stopped) return;
      if (!unloader.damage) yield* unloader.push(Buffer.alloc(0), true);
      if (!unloader.damage) continue;
      const { offset, message, advice } = unloader.damage;
      const failed = batchOf(newSource(Buffer.alloc(0), 0));
      const place = `record ${showNumber(unloader.count - count.before + 1)} (byte ${showNumber(offset)})`;
      failed.tally.failure = new DataError(`${showLocation(file.location)}: ${place}: ${message}\n${advice}`);
      yield failed;
      return;
    }
  }

  /** The file of a record, by its number through all inputs, and its number in that file. */
  placeOf(number: number): { location: string; record: number } {
    const { location = '', before = 0 } = this.counts.findLast((count) => count.before < number) ?? {};
    return { location, record: number - before };
  }
}
