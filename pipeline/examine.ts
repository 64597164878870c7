// Looks into an input without running a job.
import { backupVersion } from '../adabas/backup/items.js';
import { DataError, filedUnder, JobError } from '../adabas/errors.js';
import { isOpaque } from '../adabas/fdt.js';
import { Contents, openerFor } from '../adabas/input/envelope.js';
import { SAMPLE_SIZE } from '../adabas/input/trial.js';
import { anatomist, type Mark } from '../adabas/records/anatomy.js';
import type { Job } from '../config/job.js';
import { allOf, type InputFile } from '../connectors/connector.js';
import type { Reject } from '../stages/batch.js';
import { HEAD_SIZES, headOf } from './head.js';
import { readCatalogue } from './open-backup.js';
import { filesOf, openInput, type OpenInput } from './open-input.js';
import { Source } from './source.js';
import { unwrapped } from './unwrap.js';
import { Workspace } from './workspace.js';

export interface RawRecord {
  readonly number: number;
  readonly offset: number;
  readonly isn: number;
  readonly bytes: Buffer;
  readonly marks: readonly Mark[];
  /** Why it cannot be followed to its end. */
  readonly fault?: Reject['fault'];
  /** Where its fields lie. */
  readonly start: number;
  readonly end: number;
}

export function isBad({ fault, marks }: RawRecord): boolean {
  return Boolean(fault) || marks.some((mark) => mark.fault);
}

export interface Examined {
  readonly file: InputFile;
  readonly head: Awaited<ReturnType<typeof headOf>>;
  readonly backup?: Awaited<ReturnType<typeof readCatalogue>>;
  /** Unset if the job lacks the FDT, or does not say which file of a backup. */
  readonly input?: OpenInput;
  readonly warnings: ReadonlySet<string>;
}

export async function examine(job: Job): Promise<Examined> {
  const [options, workspace] = [job.input, new Workspace(job)];
  const [file] = await filesOf([options.from].flat(), workspace);
  if (file.size === undefined) throw new JobError('A pipe can be read only once. Name a file.');
  const head = await headOf(file, HEAD_SIZES[0], { ...options, dataset: options.dataset ?? 1 });
  const backup = backupVersion(head.bytes) ? await readCatalogue(file, options) : undefined;
  const readable = backup ? options.file !== undefined || backup.files.length === 1 : options.fdt !== undefined;
  const input = readable
    ? await openInput(options, workspace).catch((error: unknown) =>
        Promise.reject(
          error instanceof JobError ? job.complain([filedUnder(['input'], error) as JobError]) : (error as Error),
        ),
      )
    : undefined;
  return { file, head, backup, input, warnings: workspace.warnings };
}

/** Reads a tape or a transmission to its end, for the names of all its data sets. */
export async function wrappersOf({ file, head }: Examined): Promise<Examined['head']['found']> {
  if (head.size !== undefined || !head.found.some(({ dataSets }) => dataSets)) return head.found;
  const found: Examined['head']['found'] = [];
  // No data set has this number, so none is unpacked, and the end is an error.
  await allOf(unwrapped(file.read(), { name: head.name, options: { dataset: -1 }, found })).catch(() => undefined);
  return found;
}

/** The records from this number on, good or bad. It throws where the input cannot be followed. */
export async function* rawRecords(input: OpenInput, from = 1): AsyncGenerator<RawRecord> {
  const [open, dissect, contents] = [openerFor(input.reading), anatomist(input.reading.layout), new Contents()];
  for await (const { source, rows, tally } of new Source(input).batches()) {
    const good = [...rows].map((row) => ({
      number: source.numbers[row],
      offset: source.offsets[row],
      isn: source.isns[row],
      record: source.bytes.subarray(source.starts[row], source.ends[row]),
      fault: undefined,
    }));
    const wanted = [...good, ...tally.rejects].filter(({ number }) => number >= from);
    for (const { record: bytes, fault, ...place } of wanted.sort((a, b) => a.number - b.number)) {
      open(bytes, 0, bytes.length, contents);
      const { start, end } = fault ? { start: 0, end: bytes.length } : contents;
      yield { ...place, bytes, start, end, ...(fault ? { marks: [], fault } : dissect(bytes, start, end)) };
    }
    if (tally.failure) throw tally.failure;
  }
}

/** The first records, or as many as can be read. */
export async function sampleOf(input: OpenInput): Promise<{ records: RawRecord[]; failure?: DataError }> {
  const records: RawRecord[] = [];
  let marks = 0;
  try {
    for await (const record of rawRecords(input))
      if (records.push(record) === SAMPLE_SIZE || (marks += record.marks.length) > 100_000) break;
    return { records };
  } catch (error) {
    if (error instanceof DataError) return { records, failure: error };
    throw error;
  }
}

export function* textsOf(records: readonly RawRecord[]): Generator<Buffer> {
  for (const { bytes, marks } of records)
    for (const { field, start, length } of marks)
      if (field.format === 'A' && !isOpaque(field) && !field.overlay) yield bytes.subarray(start, start + length);
}
