import pLimit from 'p-limit';
import { JobError } from '../adabas/errors.js';
import { GLOB } from '../connectors/connector.js';
import { resolveLocation } from '../connectors/locations.js';
import { Storage } from '../connectors/storage.js';
import { loadJobs, worstExitCode } from '../pipeline/many-jobs.js';
import { attempt } from '../pipeline/run-job.js';
import { SUMMARY_VERSION } from '../pipeline/summary.js';
import { type LogFlags, logFor } from './log.js';
import { showJobs } from './show-summary.js';
import { untilSignal } from './signals.js';
import { summaryLocation, withSummary } from './summary-file.js';
import type { Terminal } from './terminal.js';

export interface RunFlags extends LogFlags {
  readonly set?: Record<string, string>;
  readonly summary?: string;
  readonly parallel: number;
  readonly workers?: number;
  readonly resume?: boolean;
  readonly skipUnchanged?: boolean;
}

export async function run(patterns: readonly string[], flags: RunFlags, terminal: Terminal): Promise<number> {
  const loaded = await loadJobs(patterns, flags.set);
  const jobs = loaded.flatMap((one) => ('summary' in one ? [] : one));
  const several = patterns.length > 1 || GLOB.test(patterns[0]) || jobs.some((job) => job.input.each === false);
  const location = summaryLocation(flags.summary);
  if (
    [...patterns.map((pattern) => resolveLocation(pattern, process.cwd())), ...jobs.map(({ file }) => file)].includes(
      location ?? '',
    )
  )
    throw new JobError('--summary would replace the job file. Choose another name.');
  const log = logFor(flags, terminal, several);
  const options = {
    resume: flags.resume,
    workers: flags.workers,
    skipUnchanged: flags.skipUnchanged,
    alsoWritten: location ? [location] : [],
    writtenByOthers: new Set<string>(),
  };

  return withSummary(flags.summary, jobs.at(0)?.storage ?? new Storage(), terminal, async (clashes) => {
    const summaries = await untilSignal((signal) =>
      pLimit(flags.parallel).map(loaded, async (one) => {
        const ended =
          'summary' in one
            ? one
            : await attempt(one, { ...options, clashes, signal, onProgress: log.started(one.label) });
        log.ended(ended);
        return ended.summary;
      }),
    );
    if (!several) return summaries[0];
    if (!flags.quiet && flags.log !== 'json') terminal.err(showJobs(summaries));
    return {
      version: SUMMARY_VERSION,
      exit_code: worstExitCode(summaries.map((summary) => summary.exit_code)),
      jobs: summaries,
    };
  });
}
