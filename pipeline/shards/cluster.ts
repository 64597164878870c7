// Shards on several machines. BullMQ keeps the queue, retries, and gives the shard of a dead worker to another.
import { setTimeout as sleep } from 'node:timers/promises';
import {
  createPostgresBackend,
  FlowProducer,
  type Job as QueuedJob,
  Queue,
  type QueueOptions,
  setDefaultBackendFactory,
  UnrecoverableError,
  Worker,
} from 'bullmq';
import { AdaflowError, EnvironmentError, errorFor, exitCodeOf, JobError, messageOf } from '../../adabas/errors.js';
import { type Job, jobFrom, type JobText } from '../../config/job.js';
import { codeOf } from '../../connectors/disk-errors.js';
import { checkedDatabaseUrl, isDatabase, showLocation, showUrl } from '../../connectors/locations.js';
import { planJob, throwObstacle } from '../plan.js';
import { attempt } from '../run-job.js';
import { stopped } from '../run.js';
import type { Summary } from '../summary.js';
import { WorkFolder } from './checkpoint.js';
import { runShard } from './shard-file.js';
import { confirmed } from './sharded-feed.js';

export interface QueueAddress {
  readonly url: string;
  readonly name: string;
}

/** What a worker is sent. `${env.NAME}` is filled in by each worker, so that secrets stay out of the queue. */
interface Task {
  readonly version: 1;
  readonly job: JobText;
  readonly fingerprint: string;
  /** Undefined for the last step, which publishes. */
  readonly shard?: number;
  /** Set once that step has published. */
  readonly summary?: Summary;
}

const POLL_INTERVAL = 300;

function optionsFor({ url }: QueueAddress, patient: boolean): QueueOptions {
  if (isDatabase(url)) {
    setDefaultBackendFactory(createPostgresBackend);
    return { connection: { connectionString: checkedDatabaseUrl(url), migrate: true } };
  }
  if (!/^rediss?:\/\//.test(url) || !URL.canParse(url))
    throw new JobError('The queue is a URL that begins with redis://, rediss:// or postgres://.');
  return {
    connection: { url, ...(!patient && { retryStrategy: (times: number) => (times < 8 ? times * 200 : null) }) },
  };
}

function queueError({ url }: QueueAddress, error: unknown): Error {
  return error instanceof AdaflowError
    ? error
    : new EnvironmentError(`The queue at ${showUrl(url)}: ${messageOf(error) || codeOf(error)}`);
}

export interface SubmitOptions {
  /** Of each shard, and of the last step. */
  readonly attempts: number;
  readonly wait: boolean;
  readonly signal?: AbortSignal;
  readonly onQueued: (shards: { total: number; reused: number }) => void;
}

/** Answers the summary if it waits for it. Shards that an earlier submission finished are not queued again. */
export async function submit(
  job: Job,
  address: QueueAddress,
  { attempts, wait, signal, onQueued }: SubmitOptions,
): Promise<Summary | undefined> {
  const plan = await planJob(job);
  const folder = new WorkFolder(plan);
  throwObstacle(plan);
  const options = optionsFor(address, false);
  const [queue, producer] = [new Queue<Task, Summary>(address.name, options), new FlowProducer(options)];
  queue.on('error', () => undefined);
  producer.on('error', () => undefined);
  try {
    await queue.waitUntilReady();
    const { fingerprint, shards } = await folder.open(true, [], signal);
    const missing: number[] = [];
    for (const position of shards.keys()) if (!(await folder.isFinished(position))) missing.push(position);

    const week = { age: 7 * 86_400 };
    const opts = {
      attempts,
      backoff: { type: 'exponential', delay: 2000 },
      removeOnComplete: week,
      removeOnFail: week,
    };
    const task = (shard?: number) => ({
      queueName: address.name,
      data: { version: 1, job: job.text, fingerprint, shard } as Task,
    });
    const flow = await producer.add({
      ...task(),
      name: 'publish',
      opts,
      children: missing.map((shard) => ({
        ...task(shard),
        name: 'shard',
        opts: { ...opts, failParentOnFailure: true },
      })),
    });
    const counts = { total: shards.length, reused: shards.length - missing.length };
    onQueued(counts);
    const ids = [flow, ...(flow.children ?? [])].map((node) => node.job.id ?? '');
    return wait ? { ...(await outcomeOf(queue, ids, signal)), shards: counts } : undefined;
  } catch (error) {
    throw signal?.aborted
      ? new EnvironmentError(`${stopped(signal).message} What was queued goes on.`)
      : queueError(address, error);
  } finally {
    await Promise.allSettled([queue.close(), producer.close()]);
  }
}

async function outcomeOf(
  queue: Queue<Task, Summary>,
  [last, ...shards]: string[],
  signal?: AbortSignal,
): Promise<Summary> {
  let state: string;
  while (!['completed', 'failed', 'unknown'].includes((state = await queue.getJobState(last))))
    await sleep(POLL_INTERVAL, undefined, { signal });
  const { returnvalue, failedReason = 'The job is no longer in the queue.' } = (await queue.getJob(last)) ?? {};
  if (state === 'completed' && returnvalue) return returnvalue;
  let reason = failedReason;
  for (const id of shards) {
    if ((await queue.getJobState(id)) !== 'failed') continue;
    reason = (await queue.getJob(id))?.failedReason ?? reason;
    break;
  }
  const [, code, message = reason] = /^Exit code (\d+): (.*)$/s.exec(reason) ?? [];
  throw errorFor(Number(code), message);
}

export interface WorkOptions {
  /** After so many seconds without a sign of life, a shard goes to another worker. */
  readonly lease: number;
  readonly workers?: number;
  readonly signal: AbortSignal;
  readonly log: (event: 'ready' | 'started' | 'done' | 'failed' | 'warning', message: string) => void;
}

/** Works until the signal. The task at hand is then given up, and is tried again. */
export async function work(address: QueueAddress, { lease, workers, signal, log }: WorkOptions): Promise<void> {
  const processor = async (queued: QueuedJob<Task>) => {
    const { job, shard } = queued.data;
    const name = `${showLocation(job.file)}, ${shard === undefined ? 'publishing' : `shard ${shard + 1}`}`;
    log('started', name);
    try {
      const summary = await perform(queued, signal, workers);
      log('done', name);
      return summary;
    } catch (error) {
      const code = signal.aborted ? 20 : exitCodeOf(error);
      log('failed', `${name}: ${messageOf(error)}`);
      throw new (code === 20 ? Error : UnrecoverableError)(`Exit code ${code}: ${messageOf(error)}`);
    }
  };
  const timing = { lockDuration: lease * 1000, stalledInterval: lease * 500, maxStalledCount: 10 };
  const worker = new Worker(address.name, processor, { ...optionsFor(address, true), ...timing });
  let lastError = '';
  worker.on(
    'error',
    (error) => lastError !== (lastError = queueError(address, error).message) && log('warning', lastError),
  );
  const ended = new Promise((resolve) => signal.addEventListener('abort', resolve));
  try {
    if (await Promise.race([worker.waitUntilReady().then(() => true), ended.then(() => false)]))
      log('ready', `Waiting for work from ${showUrl(address.url)}`);
    await ended;
  } catch (error) {
    throw queueError(address, error);
  } finally {
    await Promise.race([worker.close(), sleep(20_000, undefined, { ref: false })]);
  }
}

async function perform(queued: QueuedJob<Task>, signal: AbortSignal, workers?: number): Promise<Summary | undefined> {
  const task = queued.data;
  if (task.version !== 1) throw new EnvironmentError('The task is from a later adaflow. Upgrade this worker.');
  if (task.summary) return task.summary;
  const job = await jobFrom(task.job);
  const plan = confirmed(await planJob(job, { workers }), task.fingerprint);
  const folder = new WorkFolder(plan);
  const checkpoint = await folder.read();
  if (!checkpoint)
    throw new JobError(
      `${showLocation(folder.location)} has no shards of this job. Every worker must reach it under that name.`,
    );
  if (task.shard !== undefined)
    return (await folder.isFinished(task.shard))
      ? undefined
      : runShard(plan, checkpoint, task.shard, signal).then(() => undefined);

  // If the worker dies after publishing, the next must not publish again.
  const { summary, error } = await attempt(job, {
    resume: true,
    signal,
    onPublished: (done) => queued.updateData({ ...task, summary: done }),
  });
  if (error) throw error as Error;
  return summary;
}
