import { resolve } from 'node:path';
import { resolveLocation } from '../connectors/locations.js';
import { Publication } from '../connectors/publication.js';
import { JobError } from '../adabas/errors.js';
import { attemptJob } from '../pipeline/run-job.js';
import { CLEAR_LINE, progressLine } from './progress.js';
import { showSummary, verdict } from './show-summary.js';
import { showError, showWarnings, type Terminal } from './terminal.js';

export interface RunFlags {
  readonly set?: Record<string, string>;
  readonly summary?: string;
  readonly quiet?: boolean;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export async function run(job: string, flags: RunFlags, terminal: Terminal): Promise<number> {
  const stop = new AbortController();
  const onSignal = (name: string) => stop.abort(new Error(`${name} was received.`));
  const columns = flags.quiet ? undefined : terminal.columns;
  const started = performance.now();
  const location =
    flags.summary === undefined || flags.summary === '-' ? undefined : resolveLocation(flags.summary, process.cwd());
  if (location === resolve(job)) throw new JobError('--summary would replace the job file. Choose another name.');
  // It is begun first, so that a summary that cannot be written does not come as a surprise after the work is done.
  const publication = new Publication();
  const file = location === undefined ? undefined : await publication.stage(location);

  for (const name of SIGNALS) process.once(name, onSignal);
  const { summary, error } = await attemptJob(job, {
    variables: flags.set,
    signal: stop.signal,
    alsoWritten: location ? [location] : [],
    onProgress: columns
      ? (progress) => terminal.err(progressLine(progress, (performance.now() - started) / 1000, columns))
      : undefined,
  });
  for (const name of SIGNALS) process.off(name, onSignal);

  if (columns) terminal.err(CLEAR_LINE);
  if (error)
    terminal.err(
      showWarnings(summary.warnings) + showError(error) + (summary.exit_code === 2 ? '' : 'Nothing was published.\n'),
    );
  else
    terminal.err(
      flags.quiet
        ? showWarnings([...summary.warnings, ...(summary.exit_code ? [verdict(summary)] : [])])
        : showSummary(summary),
    );
  const json = `${JSON.stringify(summary, null, 2)}\n`;
  if (flags.summary === '-') terminal.out(json);
  try {
    await file?.write(Buffer.from(json));
    if (!(error instanceof JobError && error.message.includes('--summary'))) await publication.publish();
  } finally {
    await publication.discard();
  }
  return summary.exit_code;
}
