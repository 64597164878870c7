// Runs a plan: source, the job's stages, the fan-out, each output's stages, its encoder and its files.
import { PassThrough, Readable, type Transform, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { AdaflowError, DataError, EnvironmentError, JobError, messageOf } from '../adabas/errors.js';
import { keysOf } from '../adabas/input/reading.js';
import { showNumber } from '../adabas/phrases.js';
import { showLocation } from '../connectors/locations.js';
import { Publication } from '../connectors/publication.js';
import { type Batch, newTally, type Tally } from '../stages/batch.js';
import { BatchTransform } from '../stages/batch-transform.js';
import type { Encoded } from '../stages/formats/format.js';
import { ENOUGH } from '../stages/unload.js';
import type { Step } from './chain.js';
import { fanOut } from './fan-out.js';
import { FileSink } from './file-sink.js';
import { OutputSink } from './output-sink.js';
import type { OutputPlan, Plan } from './plan.js';
import { Rejects } from './rejects.js';
import { Source } from './source.js';
import type { NoteSummary, Summary } from './summary.js';
import { setMaxListeners } from 'node:events';

export interface Progress {
  readonly bytes: number;
  /** Unknown for a pipe. */
  readonly totalBytes?: number;
  readonly records: number;
}

export type Outcome = Pick<
  Summary,
  'input' | 'read' | 'rejected' | 'rejects' | 'outputs' | 'notes' | 'reports' | 'warnings'
>;

export class Run {
  private readonly publication = new Publication();
  private readonly source: Source;
  private readonly sinks: OutputSink[];
  private readonly notes = new Map<string, NoteSummary>();
  private rejects: Rejects;
  /** Counted before any stage of the user's can lose them. */
  private unloaded = 0;

  private readonly placeOf = (number: number) => this.plan.others.placeOf(number) ?? this.source.placeOf(number);

  constructor(private readonly plan: Plan) {
    this.source = new Source(plan.input);
    this.sinks = plan.outputs.map((output) => new OutputSink(this.publication, output));
    this.rejects = new Rejects(this.placeOf, false);
  }

  /** Publishes all files, or throws and leaves none. */
  async execute(signal?: AbortSignal): Promise<void> {
    const { plan, publication, sinks } = this;
    try {
      for (const { input } of [plan, ...plan.others.all]) if (input.obstacle) throw input.obstacle;
      for (const sink of sinks) await sink.open();
      const rejectFile = plan.rejects && {
        sink: await FileSink.open(publication, plan.rejects.to),
        max: plan.rejects.max,
      };
      this.rejects = new Rejects(this.placeOf, sinks.length > 1, rejectFile);
      await this.stream(signal);
      await Promise.all([...sinks.map((sink) => sink.close()), rejectFile?.sink.close()]);
      sinks.forEach(({ counts }, at) => checkBalance({ ...counts, read: this.unloaded }, plan.outputs[at]));
      signal?.throwIfAborted();
      await publication.publish();
    } catch (error) {
      const left = await publication.discard();
      const cause = signal?.aborted ? new EnvironmentError(`Stopped: ${messageOf(signal.reason)}`) : error;
      throw left.length > 0 ? new EnvironmentError([cause, ...left].map(messageOf).join('\n')) : cause;
    }
  }

  private async stream(outer?: AbortSignal): Promise<void> {
    const { plan, source } = this;
    outer?.throwIfAborted();
    const own = new AbortController();
    const signal = outer ? AbortSignal.any([outer, own.signal]) : own.signal;
    setMaxListeners(0, signal);
    const branches = plan.outputs.map(({ bit }) => ({
      bit,
      stream: new PassThrough({ objectMode: true, highWaterMark: 1 }),
    }));
    plan.steps[0].transform
      .once(ENOUGH, () => source.stop())
      .on('data', ({ tally }: Batch) => (this.unloaded += tally.read));
    const chains = [
      [Readable.from(source.batches(), { highWaterMark: 1 }), ...plan.steps.map(transformOf), fanOut(branches)],
      ...plan.outputs.map((output, at) => [
        branches[at].stream,
        ...output.steps.map(transformOf),
        encoding(output),
        this.writing(output, this.sinks[at]),
      ]),
    ];
    // The first error is the cause. It stops the other chains, and what they say to that is of no interest.
    await new Promise((resolve, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason as Error));
      Promise.all(chains.map((streams) => pipeline(streams, { signal }))).then(resolve, (error) => own.abort(error));
    });
  }

  private writing({ to }: OutputPlan, sink: OutputSink): Writable {
    const take = async (encoded: Encoded) => {
      this.count(encoded.tally, to);
      await sink.write(encoded);
      await this.rejects.add(encoded.tally.rejects);
      if (encoded.tally.failure) throw encoded.tally.failure;
    };
    return new Writable({
      objectMode: true,
      highWaterMark: 1,
      write: (encoded: Encoded, _, done) => void take(encoded).then(() => done(), done),
    });
  }

  private count({ notes }: Tally, to: string): void {
    for (const { shared, stage, code, field, message, count } of notes) {
      const output = shared ? undefined : showLocation(to);
      const key = JSON.stringify([output, stage, field, message]);
      const total = this.notes.get(key) ?? { stage, output, code, field, message, count: 0 };
      total.count += count;
      this.notes.set(key, total);
    }
  }

  progress(): Progress {
    const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);
    return {
      bytes: sum(this.source.counts.map(({ bytes }) => bytes)),
      totalBytes: sum(this.plan.input.files.map(({ size }) => size ?? NaN)) || undefined,
      records: this.sinks[0].counts.read,
    };
  }

  outcome(): Outcome {
    const { plan, sinks } = this;
    const { reading, detected, obstacle } = plan.input;
    const steps = [...plan.steps, ...plan.outputs.flatMap((output) => output.steps)];
    return {
      input: obstacle
        ? undefined
        : {
            files: this.source.counts.map(({ location, bytes }) => ({ from: showLocation(location), bytes })),
            reading: { ...keysOf(reading), codepage: reading.layout.platform.codepage.name },
            detected,
          },
      read: sinks[0].counts.read,
      rejected: this.rejects.count,
      rejects: plan.rejects && showLocation(plan.rejects.to),
      outputs: plan.outputs.map(({ to, format, route }, at) => ({
        to: showLocation(to),
        format,
        route,
        ...sinks[at].counts,
        files: sinks[at].files.map(({ location, rows, bytes }) => ({ to: showLocation(location), rows, bytes })),
      })),
      notes: [...this.notes].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, note]) => note),
      reports: steps.flatMap((step) => (step.report ? [{ stage: step.name, ...step.report() }] : [])),
      warnings: [...plan.warnings],
    };
  }
}

/** An error from a user's own Transform is given its stage's name, in place of a stack trace into ours. */
function transformOf({ transform, name }: Step): Transform {
  if (transform instanceof BatchTransform) return transform;
  const destroy = transform._destroy.bind(transform);
  transform._destroy = (error, done) =>
    destroy(
      error && !(error instanceof AdaflowError) && error.name !== 'AbortError'
        ? new DataError(`The stage ${name} failed: ${error.message}`)
        : error,
      done,
    );
  return transform;
}

function encoding({ encoder, format }: OutputPlan): Transform {
  const transform = new BatchTransform<Batch, Encoded>({
    notes: encoder.notes,
    each: (batch) => encoder.encode(batch),
    end: () => ({ parts: [], rows: [], ...encoder.flush?.(), written: 0, tally: newTally() }),
  });
  transform.stage = format;
  return transform;
}

function checkBalance({ read, added, written, filtered, rejected }: OutputSink['counts'], { to }: OutputPlan): void {
  const lost = read + added - written - filtered - rejected;
  if (lost === 0) return;
  throw new JobError(
    `For ${showLocation(to)}, ${showNumber(Math.abs(lost))} records ${lost > 0 ? 'vanished' : 'appeared'} without being counted. A stage of your own must drop and add records through mapRecords.`,
  );
}
