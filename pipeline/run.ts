// Runs a plan: it takes what the outputs encode to their files, counts it, and publishes all or nothing.
import { EnvironmentError, JobError, messageOf } from '../adabas/errors.js';
import { keysOf } from '../adabas/input/reading.js';
import { showNumber } from '../adabas/phrases.js';
import { isDatabase, showLocation } from '../connectors/locations.js';
import { Publication } from '../connectors/publication.js';
import type { Tally } from '../stages/batch.js';
import { FileSink } from './file-sink.js';
import type { Take } from './flow.js';
import { manifestOf } from './manifest/manifest.js';
import { OutputSink } from './output-sink.js';
import { allSteps, type OutputPlan, type Plan, throwObstacle } from './plan.js';
import { Rejects } from './rejects.js';
import { type InputCount, Source } from './source.js';
import type { NoteSummary, Summary } from './summary.js';
import { convertAll } from './threads/convert-all.js';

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

/** Where a run's encoded records come from. */
export interface Feed {
  /** Of the input files that have been begun. */
  readonly counts: readonly InputCount[];
  /** Called once the outputs are locked, and before they are opened. */
  prepare?(signal?: AbortSignal): Promise<void>;
  /** Answers the number of records that were read. */
  run(take: Take, signal?: AbortSignal): Promise<number>;
}

function directFeed(plan: Plan): Feed {
  const source = new Source(plan.input, { hash: plan.manifest !== undefined });
  return { counts: source.counts, run: (take, signal) => convertAll(plan, source, take, signal) };
}

export class Run {
  private readonly publication: Publication;
  private readonly sinks: OutputSink[];
  private readonly notes = new Map<string, NoteSummary>();
  private readonly rejects: Rejects;
  private readonly warned = new Set<string>();

  constructor(
    private readonly plan: Plan,
    private readonly feed = directFeed(plan),
  ) {
    this.publication = new Publication(plan.job.storage);
    this.sinks = plan.outputs.map((output) => new OutputSink(this.publication, output, plan.manifest !== undefined));
    this.rejects = new Rejects(plan, feed.counts);
  }

  /** Publishes all files, or throws and leaves none. */
  async execute(signal?: AbortSignal): Promise<void> {
    const { plan, publication, sinks, feed } = this;
    try {
      throwObstacle(plan);
      await publication.claim(
        [...plan.outputs.map(({ to }) => to), plan.rejects?.to ?? [], plan.manifest ?? []]
          .flat()
          .filter((to) => !isDatabase(to)),
      );
      await feed.prepare?.(signal);
      for (const sink of sinks) await sink.open();
      const rejectFile =
        plan.rejects && (await FileSink.open(publication, plan.rejects.to, { hash: plan.manifest !== undefined }));
      const manifest = plan.manifest === undefined ? undefined : await publication.stage(plan.manifest);

      const read = await feed.run(async (at, encoded) => {
        this.count(encoded.tally, plan.outputs[at].to);
        const fresh = this.rejects.admit(encoded.tally);
        if (fresh.length > 0) await rejectFile?.write(this.rejects.lines(fresh), fresh.length);
        await sinks[at].write(encoded);
      }, signal);
      await Promise.all([...sinks.map((sink) => sink.close()), rejectFile?.close()]);
      sinks.forEach(({ counts }, at) => checkBalance({ ...counts, read }, plan.outputs[at]));
      await manifest?.write(manifestOf(plan, { inputs: feed.counts, sinks, rejectFile }));
      await publication.publish({ last: manifest, signal });
    } catch (error) {
      const left = await publication.discard();
      const cause = signal?.aborted ? stopped(signal) : error;
      throw left.length > 0 ? new EnvironmentError([cause, ...left].map(messageOf).join('\n')) : cause;
    }
  }

  private count({ notes, warnings = {} }: Tally, to: string): void {
    for (const [key, message] of Object.entries(warnings))
      if (this.warned.size < this.warned.add(key).size) this.plan.warnings.add(message);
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
      bytes: sum(this.feed.counts.map(({ bytes }) => bytes)),
      totalBytes: sum(this.plan.input.files.map(({ size }) => size ?? NaN)) || undefined,
      records: this.sinks[0].counts.read,
    };
  }

  outcome(): Outcome {
    const { plan, sinks } = this;
    const { reading, detected, obstacle } = plan.input;
    return {
      input: obstacle
        ? undefined
        : {
            files: this.feed.counts.map(({ location, bytes }) => ({ from: showLocation(location), bytes })),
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
        files: sinks[at].tables
          .flat()
          .map(({ location, rows, bytes }) => ({ to: showLocation(location), rows, bytes })),
      })),
      notes: [...this.notes].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, note]) => note),
      reports: allSteps(plan).flatMap((step) => (step.report ? [{ stage: step.name, ...step.report() }] : [])),
      warnings: [...plan.warnings],
    };
  }
}

export function stopped(signal: AbortSignal): EnvironmentError {
  return new EnvironmentError(`Stopped: ${messageOf(signal.reason)}`);
}

function checkBalance({ read, added, written, filtered, rejected }: OutputSink['counts'], { to }: OutputPlan): void {
  const lost = read + added - written - filtered - rejected;
  if (lost === 0) return;
  throw new JobError(
    `For ${showLocation(to)}, ${showNumber(Math.abs(lost))} records ${lost > 0 ? 'vanished' : 'appeared'} without being counted. A stage of your own must drop and add records through mapRecords.`,
  );
}
