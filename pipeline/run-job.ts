import { AdaflowError, messageOf } from '../adabas/errors.js';
import { loadJob } from '../config/job.js';
import { showLocation } from '../connectors/locations.js';
import { planJob, type PlanOptions } from './plan.js';
import { type Outcome, type Progress, Run } from './run.js';
import { type Summary, SUMMARY_VERSION } from './summary.js';

export interface RunOptions {
  /** Values for `${name}`, as `--set` gives them. */
  readonly variables?: Readonly<Record<string, string>>;
  /** Stops the run, which then publishes nothing. */
  readonly signal?: AbortSignal;
  /** Called a few times a second. */
  readonly onProgress?: (progress: Progress) => void;
}

const NOTHING: Outcome = { read: 0, rejected: 0, outputs: [], notes: [], reports: [], warnings: [] };
const PROGRESS_INTERVAL = 200;
/** For a fault of adaflow itself. */
const INTERNAL = 1;

/** Runs a job, and gives its summary even if it failed. */
export async function attemptJob(
  file: string,
  options: RunOptions & PlanOptions = {},
): Promise<{ summary: Summary; error?: unknown }> {
  const started = new Date();
  let run: Run | undefined;
  let error: unknown;
  const timer = options.onProgress && setInterval(() => run && options.onProgress?.(run.progress()), PROGRESS_INTERVAL);
  try {
    run = new Run(await planJob(await loadJob(file, options.variables), options));
    await run.execute(options.signal);
  } catch (thrown) {
    error = thrown ?? new Error('The run failed.');
  }
  clearInterval(timer);
  const outcome = run?.outcome() ?? NOTHING;
  const flawed = outcome.rejected > 0 || outcome.outputs.every(({ written }) => written === 0);
  const summary: Summary = {
    version: SUMMARY_VERSION,
    job: showLocation(file),
    status: error ? 'failed' : 'done',
    exit_code: error ? exitCodeOf(error) : flawed ? 4 : 0,
    error: error ? messageOf(error) : undefined,
    started: started.toISOString(),
    seconds: (Date.now() - started.getTime()) / 1000,
    ...outcome,
  };
  return { summary, error };
}

export function exitCodeOf(error: unknown): number {
  return error instanceof AdaflowError ? error.exitCode : INTERNAL;
}

/** Runs a job file. If it fails, nothing is published and an AdaflowError is thrown. */
export async function runJob(file: string, { variables, signal, onProgress }: RunOptions = {}): Promise<Summary> {
  const { summary, error } = await attemptJob(file, { variables, signal, onProgress });
  if (error) throw error as Error;
  return summary;
}
