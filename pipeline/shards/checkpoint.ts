// The cuts of a sharded run, kept in its work folder beside the shards that are finished.
import { z } from 'zod';
import { JobError } from '../../adabas/errors.js';
import { folderOf, isDatabase, resolveLocation, showUrl } from '../../connectors/locations.js';
import { writeWhole } from '../../connectors/publication.js';
import { bytesIn } from '../../stages/options.js';
import { allSteps, type Plan } from '../plan.js';
import { type InputCount, type Shard, Source } from '../source.js';
import { digestOf } from '../workspace.js';

export const CHECKPOINT_VERSION = 1;
const USUAL_SIZE = '1GB';

const checkpointSchema = z.object({
  version: z.literal(CHECKPOINT_VERSION),
  fingerprint: z.string(),
  /** About the input as a whole, which no shard sees. */
  warnings: z.array(z.string()),
  inputs: z.array(z.object({ location: z.string(), before: z.int(), bytes: z.int(), sha256: z.string().optional() })),
  shards: z.array(z.object({ file: z.int(), start: z.int(), end: z.int().optional(), before: z.int() })),
});
export type Checkpoint = z.infer<typeof checkpointSchema>;

export class WorkFolder {
  readonly location: string;
  private readonly fingerprint: string;

  /** Refuses a job that cannot be sharded. */
  constructor(private readonly plan: Plan) {
    const { job, outputs } = plan;
    const refuse = (why: string) =>
      job.complain([new JobError(`The job cannot be run in shards: ${why}.`, job.shards && ['shards'])]);
    const step = allSteps(plan).find(({ sequential }) => sequential);
    if (step) throw refuse(`${step.name} needs all records in one process, because ${step.sequential}`);
    if (!plan.fingerprint && !plan.input.obstacle) throw refuse('its input is a pipe');
    const first = outputs.find(({ to }) => !isDatabase(to))?.to;
    const work =
      job.shards?.work === undefined ? first && folderOf(first) : resolveLocation(job.shards.work, job.folder);
    if (work === undefined) throw refuse('its outputs are tables, so it needs shards: { work: FOLDER }');
    // The name is ours, so that removing the folder can never take anything else along.
    this.location = resolveLocation(
      `.adaflow-shards-${digestOf(outputs.map(({ encoder }) => showUrl(encoder.files[0].location))).slice(0, 12)}`,
      work,
    );
    this.fingerprint = plan.fingerprint ?? '';
  }

  /** A worker that is still at an earlier state of the job writes under another name. */
  shardAt(position: number): string {
    return resolveLocation(`${this.fingerprint.slice(0, 16)}-${position + 1}.shard`, this.location);
  }

  async isFinished(position: number): Promise<boolean> {
    return Boolean(await this.plan.job.storage.find(this.shardAt(position)));
  }

  /** Undefined unless there is one for the job and its inputs as they are now. */
  async read(): Promise<Checkpoint | undefined> {
    const text = await this.plan.job.storage.text(resolveLocation('checkpoint.json', this.location));
    if (text === undefined) return undefined;
    const { data } = z.string().transform(parseOrNull).pipe(checkpointSchema).safeParse(text);
    if (data?.fingerprint === this.fingerprint) return data;
    this.plan.warnings.add(
      'The job or its input has changed since the shards of an earlier run were made, so all are made anew.',
    );
    return undefined;
  }

  /** `counts` shows how far the cutting has got. */
  async open(resume: boolean, counts: InputCount[], signal?: AbortSignal): Promise<Checkpoint> {
    const found = resume ? await this.read() : undefined;
    if (found) return found;
    await this.remove();
    const cuts = await cut(this.plan, counts, signal);
    const checkpoint: Checkpoint = {
      version: CHECKPOINT_VERSION,
      fingerprint: this.fingerprint,
      inputs: counts.map((count) => ({ ...count })),
      ...cuts,
    };
    await writeWhole(this.plan.job.storage, resolveLocation('checkpoint.json', this.location), (file) =>
      file.write(Buffer.from(JSON.stringify(checkpoint))),
    );
    return checkpoint;
  }

  async remove(): Promise<void> {
    await (await this.plan.job.storage.connector(this.location)).removeFolder(this.location);
  }
}

function parseOrNull(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

/** While a cut is due, the input is fed in steps of this size, so that the end of a block is not stepped over. */
const STEP = 64;
/** z/OS writes no longer block. */
const LONGEST_SEARCH = 256 * 1024;

/** Reads the input once for its record lengths. A file in a wrapper, or in which no cut is found, is one shard. */
async function cut(
  { job, input, manifest }: Plan,
  counts: InputCount[],
  signal?: AbortSignal,
): Promise<Pick<Checkpoint, 'shards' | 'warnings'>> {
  const size = bytesIn(job.shards?.size ?? USUAL_SIZE);
  const cuts: Shard[] = [];
  let [current, position, due] = [-1, 0, 0];
  function* pieces(chunk: Buffer, file: number): Generator<Buffer> {
    if (file !== current) [current, position, due] = [file, 0, size];
    for (let at = 0; at < chunk.length;) {
      const piece = chunk.subarray(at, (at += Math.max(due - position, STEP)));
      // The piece may be freed by the time that this goes on.
      position += piece.length;
      yield piece;
      const start = position >= due ? source.unloader.boundary() : undefined;
      if (
        start &&
        !(cuts.at(-1)?.file === file && cuts.at(-1)?.start === start) &&
        position !== input.files[file].size
      ) {
        cuts.push({ file, start, before: source.unloader.count });
        due = start + size;
      } else if (position > due + LONGEST_SEARCH) due = position + Math.max(size, LONGEST_SEARCH * 64);
    }
  }
  const source = new Source(input, { hash: manifest !== undefined, counts, pieces });
  let warnings = {};
  for await (const { tally } of source.batches()) {
    signal?.throwIfAborted();
    if (tally.failure) throw tally.failure;
    warnings = { ...tally.warnings, ...warnings };
  }
  const shards = counts.flatMap(({ before }, file) =>
    [{ file, start: 0, before }, ...cuts.filter((one) => one.file === file)].map((one, at, all) => ({
      ...one,
      end: all.at(at + 1)?.start,
    })),
  );
  return { shards, warnings: Object.values(warnings) };
}
