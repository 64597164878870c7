// The commands submit and worker. Only they load BullMQ.
import { JobError } from '../adabas/errors.js';
import { showCount } from '../adabas/phrases.js';
import { loadJob, single } from '../config/job.js';

import { planJob } from '../pipeline/plan.js';
import { summarise } from '../pipeline/run-job.js';
import { submit as submitJob, work } from '../pipeline/shards/cluster.js';
import { type LogFlags, logFor } from './log.js';
import { untilSignal } from './signals.js';
import { summaryLocation, withSummary } from './summary-file.js';
import type { Terminal } from './terminal.js';

export interface QueueFlags extends LogFlags {
  readonly queue: string;
  readonly queueName: string;
}

export interface SubmitFlags extends QueueFlags {
  readonly set?: Record<string, string>;
  readonly summary?: string;
  readonly attempts: number;
  readonly wait: boolean;
}

export interface WorkerFlags extends QueueFlags {
  readonly lease: number;
  readonly workers?: number;
}

export async function submit(file: string, flags: SubmitFlags, terminal: Terminal): Promise<number> {
  if (!flags.wait && flags.summary)
    throw new JobError('--summary needs the end of the job, so it cannot go with --no-wait.');
  const job = single(await loadJob(file, flags.set));
  const location = summaryLocation(flags.summary);
  if (location) await planJob(job, { alsoWritten: [location] });
  const [log, started] = [logFor(flags, terminal), new Date()];
  const onQueued = ({ total, reused }: { total: number; reused: number }) =>
    log.event('queued', `${total - reused} of ${showCount(total, 'shard')}`);
  return withSummary(flags.summary, job.storage, terminal, async () => {
    try {
      const address = { url: flags.queue, name: flags.queueName };
      const done = await untilSignal((signal) =>
        submitJob(job, address, { attempts: flags.attempts, wait: flags.wait, signal, onQueued }),
      );
      const summary = done && {
        ...done,
        started: started.toISOString(),
        seconds: (Date.now() - started.getTime()) / 1000,
      };
      if (summary) log.ended({ summary });
      return summary ?? { exit_code: 0 };
    } catch (error) {
      const summary = summarise(job.label, started, undefined, error);
      log.ended({ summary, error });
      return summary;
    }
  });
}

export async function worker(flags: WorkerFlags, terminal: Terminal): Promise<number> {
  const log = logFor(flags, terminal);
  await untilSignal((signal) =>
    work(
      { url: flags.queue, name: flags.queueName },
      { lease: flags.lease, workers: flags.workers, signal, log: (...args) => log.event(...args) },
    ),
  );
  return 0;
}
