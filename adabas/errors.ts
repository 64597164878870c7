/** An error that the user can act on. Its message says what, where and what to do. */
export abstract class AdaflowError extends Error {
  /** What the command exits with. */
  abstract readonly exitCode: 2 | 8 | 20;
}

/** Keys and list positions that lead to a value in the job file. */
export type JobPath = readonly (string | number)[];

/** The command line, the job file or a definition is wrong. */
export class JobError extends AdaflowError {
  readonly exitCode = 2;

  /** `path` and `offset` (characters into that value) let the loader add a line and column. */
  constructor(
    message: string,
    readonly path?: JobPath,
    readonly offset?: number,
  ) {
    super(message);
  }
}

/** A fault in a definition file. Its message has that file's name and line, so it needs no place in the job. */
export class DefinitionError extends JobError {}

/** The data stopped the job. */
export class DataError extends AdaflowError {
  readonly exitCode = 8;
}

/** A disk or a service stopped the job. */
export class EnvironmentError extends AdaflowError {
  readonly exitCode = 20;
}

/** Runs `work`, and files any JobError from it under `path`. Calls nest. */
export function within<T>(path: JobPath, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw filedUnder(path, error);
  }
}

export async function withinAsync<T>(path: JobPath, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw filedUnder(path, error);
  }
}

export function filedUnder(path: JobPath, error: unknown): unknown {
  if (!(error instanceof JobError) || error instanceof DefinitionError) return error;
  return new JobError(error.message, [...path, ...(error.path ?? [])], error.offset);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A file or an object is not there. */
export class NotFound extends EnvironmentError {}

/** For a fault of adaflow itself. */
const INTERNAL = 1;

export function exitCodeOf(error: unknown): number {
  return error instanceof AdaflowError ? error.exitCode : INTERNAL;
}

/** For an error that came from another thread or machine. */
export function errorFor(exitCode: number, message: string): AdaflowError {
  return new (exitCode === 2 ? JobError : exitCode === 8 ? DataError : EnvironmentError)(message);
}
