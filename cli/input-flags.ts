// The flags with which inspect and init describe an input.
import { parse } from 'yaml';
import { JobError } from '../adabas/errors.js';
import { type Job, loadJob, readingJob, single } from '../config/job.js';

export interface InputFlags {
  readonly fdt?: string;
  readonly ddm?: string;
  readonly codepage?: string;
  readonly file?: number;
  readonly dataset?: string;
  /** Any other key of `input`. */
  readonly input?: Record<string, string>;
  readonly set?: Record<string, string>;
}

export function inputKeys(
  from: string,
  { fdt, ddm, codepage, file, dataset, input = {} }: InputFlags,
): Record<string, unknown> {
  const typed = (text: string | undefined): unknown =>
    text !== undefined && /^(\d+|true|false)$/.test(text) ? parse(text) : text;
  const keys = {
    from,
    fdt,
    ddm,
    codepage: typed(codepage),
    file,
    dataset: typed(dataset),
    ...Object.fromEntries(Object.entries(input).map(([key, text]) => [key, typed(text)])),
  };
  return Object.fromEntries(Object.entries(keys).filter(([, value]) => value !== undefined));
}

/** A job file stands for its input. */
export async function jobFor(path: string, flags: InputFlags): Promise<Job> {
  const keys = inputKeys(path, flags);
  if (!/\.ya?ml$/i.test(path)) return readingJob(keys);
  if (Object.keys(keys).length > 1) throw new JobError('A job file describes its input itself. Change the keys there.');
  return single(await loadJob(path, flags.set));
}
