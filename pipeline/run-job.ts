import { exitCodeOf, messageOf } from '../adabas/errors.js';
import { type Job, loadJob, single } from '../config/job.js';
import { isUnchanged } from './manifest/manifest.js';
import { planJob, type PlanOptions } from './plan.js';
import { type Outcome, type Progress, Run } from './run.js';
import { ShardedFeed } from './shards/sharded-feed.js';
import { type Summary, SUMMARY_VERSION } from './summary.js';
import { workerCount } from './threads/count.js';

export interface RunOptions {
  /** Values for `${name}`, as `--set` gives them. */
  readonly variables?: Readonly<Record<string, string>>;
  /** Stops the run, which then publishes nothing. */
  readonly signal?: AbortSignal;
  /** The threads that convert, as `--workers` gives them. */
  readonly workers?: number;
  /** Called a few times a second. */
  readonly onProgress?: (progress: Progress) => void;
}

/** @internal */
export interface AttemptOptions extends RunOptions, PlanOptions {
  /** Run in shards, and keep those that an earlier run finished. */
  readonly resume?: boolean;
  readonly skipUnchanged?: boolean;
  /** Called before the shards are removed. */
  readonly onPublished?: (summary: Summary) => Promise<void>;
}

/** @internal */
export interface Attempt {
  readonly summary: Summary;
  readonly error?: unknown;
}

const NOTHING: Outcome = { read: 0, rejected: 0, outputs: [], notes: [], reports: [], warnings: [] };
const PROGRESS_INTERVAL = 200;

/** @internal Runs a job, and gives its summary even if it failed. */
export async function attempt(job: Job, options: AttemptOptions = {}): Promise<Attempt> {
  const started = new Date();
  let run: Run | undefined;
  let sharded: ShardedFeed | undefined;
  const summaryOf = (error?: unknown) => ({
    ...summarise(job.label, started, run?.outcome(), error),
    shards: sharded?.shards,
  });
  const timer = options.onProgress && setInterval(() => run && options.onProgress?.(run.progress()), PROGRESS_INTERVAL);
  try {
    const plan = await planJob(job, options);
    if (options.skipUnchanged && (await isUnchanged(plan)))
      return { summary: { ...summaryOf(), status: 'skipped', exit_code: 0 } };
    if (options.resume || job.shards)
      sharded = new ShardedFeed(plan, () => planJob(job, { workers: options.workers }), options.resume ?? false);
    run = new Run(plan, sharded);
    await run.execute(options.signal);
    await options.onPublished?.(summaryOf());
    await sharded?.folder.remove().catch((error: unknown) => plan.warnings.add(messageOf(error)));
    return { summary: summaryOf() };
  } catch (error) {
    return { summary: summaryOf(error ?? 'The run failed.'), error: error ?? new Error('The run failed.') };
  } finally {
    clearInterval(timer);
  }
}

/** @internal */
export function summarise(job: string, started: Date, outcome = NOTHING, error?: unknown): Summary {
  const flawed = outcome.rejected > 0 || outcome.outputs.every(({ written }) => written === 0);
  return {
    version: SUMMARY_VERSION,
    job,
    status: error ? 'failed' : 'done',
    exit_code: error ? exitCodeOf(error) : flawed ? 4 : 0,
    error: error ? messageOf(error) : undefined,
    started: started.toISOString(),
    seconds: (Date.now() - started.getTime()) / 1000,
    ...outcome,
  };
}

/** Runs a job file. If it fails, nothing is published and an AdaflowError is thrown. */
export async function runJob(
  file: string,
  { variables, signal, onProgress, workers: asked }: RunOptions = {},
): Promise<Summary> {
  const workers = workerCount(asked);
  const { summary, error } = await attempt(single(await loadJob(file, variables)), { signal, onProgress, workers });
  if (error) throw error as Error;
  return summary;
}
