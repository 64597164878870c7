import { Transform, type TransformCallback } from 'node:stream';
import type { Notes } from '../adabas/notes.js';
import type { Batch, Tally } from './batch.js';

export interface Work<In, Out> {
  /** Its counts are handed on with each result. */
  readonly notes?: Notes;
  each(input: In): Out | Promise<Out>;
  end?(): Out | undefined | Promise<Out | undefined>;
  /** In place of `end`, for a stage that has held its records back. */
  drain?(): AsyncIterable<Out>;
  /** Called however the run ends. */
  close?(): Promise<unknown>;
}

/** A Transform that gives one result for each batch, and signs the rejects and notes in it with its stage's name. */
export class BatchTransform<In = Batch, Out extends { tally: Tally } = Batch> extends Transform {
  /** Set by the planner. */
  stage = '';
  private wanted?: () => void;

  constructor(private readonly work: Work<In, Out>) {
    // One waiting batch on each side keeps the chain busy, and bounds its memory.
    super({ objectMode: true, highWaterMark: 1 });
  }

  /** The stage's work without its stream, for a thread that takes one batch through all stages. */
  async apply(input: In): Promise<Out> {
    const output = await this.work.each(input);
    sign(output.tally, this.stage, this.work.notes);
    return output;
  }

  override _transform(input: In, _: BufferEncoding, done: TransformCallback): void {
    this.finish(() => this.work.each(input), done);
  }

  override _flush(done: TransformCallback): void {
    if (this.work.drain) this.pushAll(this.work.drain()).then(() => done(), done);
    else this.finish(() => this.work.end?.(), done);
  }

  override _read(size: number): void {
    this.wanted?.();
    super._read(size);
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.wanted?.();
    void Promise.allSettled([this.work.close?.()]).then(() => done(error));
  }

  private async pushAll(outputs: AsyncIterable<Out>): Promise<void> {
    for await (const output of outputs) {
      if (this.destroyed) return;
      const wanted = new Promise<void>((resolve) => (this.wanted = resolve));
      if (!this.push(this.signed(output))) await wanted;
      // A signal is handled only when the event loop turns.
      await new Promise(setImmediate);
    }
  }

  private finish(work: () => Out | undefined | Promise<Out | undefined>, done: TransformCallback): void {
    let result;
    try {
      result = work();
    } catch (error) {
      return done(error as Error);
    }
    if (result instanceof Promise) result.then((output) => done(null, this.signed(output)), done);
    else done(null, this.signed(result));
  }

  private signed(output: Out | undefined): Out | undefined {
    if (output) sign(output.tally, this.stage, this.work.notes);
    return output;
  }
}

export function sign(tally: Tally, stage: string, notes?: Notes): void {
  tally.notes.push(...(notes?.take() ?? []));
  for (const list of [tally.rejects, tally.notes]) for (const one of list) one.stage ??= stage;
}

export function perBatch(each: (batch: Batch) => Batch, notes?: Notes): BatchTransform {
  return new BatchTransform({ each, notes });
}
