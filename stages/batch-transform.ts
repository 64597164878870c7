import { Transform, type TransformCallback } from 'node:stream';
import { type Notes } from '../adabas/notes.js';
import { type Batch, type Tally } from './batch.js';

export interface Work<In, Out> {
  /** Its counts are handed on with each result. */
  readonly notes?: Notes;
  each(input: In): Out | Promise<Out>;
  end?(): Out | undefined | Promise<Out | undefined>;
}

/** A Transform that gives one result for each batch, and signs the rejects and notes in it with its stage's name. */
export class BatchTransform<In = Batch, Out extends { tally: Tally } = Batch> extends Transform {
  /** Set by the planner. */
  stage = '';

  constructor(private readonly work: Work<In, Out>) {
    // One waiting batch on each side keeps the chain busy, and bounds its memory.
    super({ objectMode: true, highWaterMark: 1 });
  }

  override _transform(input: In, _: BufferEncoding, done: TransformCallback): void {
    this.finish(() => this.work.each(input), done);
  }

  override _flush(done: TransformCallback): void {
    this.finish(() => this.work.end?.(), done);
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
