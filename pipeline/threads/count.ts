// How many threads convert. Each takes about 60 MiB, so a slip of the finger must not start thousands.
import { availableParallelism } from 'node:os';
import { JobError } from '../../adabas/errors.js';

const USUAL_MOST = 4;
export const MOST_WORKERS = 64;

/** The threads to convert on, the main one included. */
export function workerCount(asked = Math.min(availableParallelism(), USUAL_MOST)): number {
  if (Number.isInteger(asked) && asked >= 1 && asked <= MOST_WORKERS) return asked;
  throw new JobError(`Give workers a whole number from 1 to ${MOST_WORKERS}, or leave it out.`);
}
