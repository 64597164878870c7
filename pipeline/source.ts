import { createHash } from 'node:crypto';
import { DataError } from '../adabas/errors.js';
import { showNumber } from '../adabas/phrases.js';
import { showLocation } from '../connectors/locations.js';
import { type Batch, batchOf, newSource } from '../stages/batch.js';
import { Unloader } from '../stages/unloader.js';
import type { OpenInput } from './open-input.js';
import { unwrapped } from './unwrap.js';

export interface InputCount {
  readonly location: string;
  /** Records in the inputs before it. */
  readonly before: number;
  bytes: number;
  /** Set once the whole file has been read, if it was asked for. */
  sha256?: string;
}

/** A stretch of one input file that begins and ends between records. */
export interface Shard {
  /** Its position among the files. */
  readonly file: number;
  readonly start: number;
  /** Undefined for the end of the file. */
  readonly end?: number;
  /** Records before it, through all inputs. */
  readonly before: number;
}

/** Reads an input's files, or one shard of them, as a stream of batches. */
export class Source {
  /** The files that have been begun. */
  readonly counts: InputCount[];
  readonly unloader: Unloader;
  private stopped = false;

  /** With `shard`, `counts` are those of the whole input. */
  constructor(
    private readonly input: OpenInput,
    private readonly options: {
      hash?: boolean;
      shard?: Shard;
      counts?: InputCount[];
      /** Parts the chunks of a file that has no wrapper. */
      pieces?: (chunk: Buffer, file: number) => Iterable<Buffer>;
    } = {},
  ) {
    this.counts = options.counts ?? [];
    this.unloader = new Unloader(
      input.reading,
      options.shard,
      input.files.length > 1 && !options.shard && !input.options.vista,
    );
  }

  /** Of all that it is to read; unknown for a pipe. */
  get size(): number | undefined {
    const { shard } = this.options;
    const sizes = this.input.files.map(({ size }) => size ?? NaN);
    const size = shard ? (shard.end ?? sizes[shard.file]) - shard.start : sizes.reduce((a, b) => a + b, 0);
    return Number.isNaN(size) ? undefined : size;
  }

  stop(): void {
    this.stopped = true;
  }

  /** Each has its bytes to itself. */
  async *batches(): AsyncGenerator<Batch> {
    const { unloader } = this;
    const { files, options } = this.input;
    const { hash, shard, pieces = (chunk: Buffer) => [chunk] } = this.options;
    for (const position of shard ? [shard.file] : files.keys()) {
      const file = files[position];
      const count: InputCount = { location: file.location, before: unloader.count, bytes: 0 };
      const sha256 = hash ? createHash('sha256') : undefined;
      if (!shard) this.counts.push(count);
      async function* stored(): AsyncGenerator<Buffer> {
        for await (const chunk of file.read(shard?.start, shard?.end)) {
          count.bytes += chunk.length;
          sha256?.update(chunk);
          yield chunk;
        }
      }
      const how = {
        name: showLocation(file.location),
        options,
        volume: { first: position === 0, last: position === files.length - 1 },
        found: [],
      };
      for await (const chunk of shard?.start ? stored() : unwrapped(stored(), how)) {
        for (const piece of how.found.length > 0 ? [chunk] : pieces(chunk, position))
          if (!unloader.damage) yield* unloader.push(piece, false);
        if (unloader.damage || this.stopped) break;
      }
      if (this.stopped) return;
      if (!unloader.damage) yield* unloader.push(Buffer.alloc(0), true);
      count.sha256 = sha256?.digest('hex');
      if (!unloader.damage) continue;

      const { offset, message, advice } = unloader.damage;
      const failed = batchOf(newSource(Buffer.alloc(0), 0));
      const place = `record ${showNumber(placeIn(this.counts, unloader.count + 1).record)} (byte ${showNumber(offset + (shard?.start ?? 0))})`;
      failed.tally.failure = new DataError(`${showLocation(file.location)}: ${place}: ${message}\n${advice}`);
      yield failed;
      return;
    }
  }
}

/** The file of a record, by its number through all inputs, and its number in that file. */
export function placeIn(counts: readonly InputCount[], number: number): { location: string; record: number } {
  const { location = '', before = 0 } = counts.findLast((count) => count.before < number) ?? {};
  return { location, record: number - before };
}
