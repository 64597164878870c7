// Finds an input's files, and settles how to read them.
import { backupVersion } from '../adabas/backup/items.js';
import { DataError, EnvironmentError, JobError, withinAsync } from '../adabas/errors.js';
import { LONGEST_RECORD } from '../adabas/framing/cut.js';
import { checkKnown, type Known } from '../adabas/input/candidates.js';
import { assumed, detect, type Head, Misfit } from '../adabas/input/detect.js';
import { keysOf, type Reading } from '../adabas/input/reading.js';
import { isRejectFile, readingKeysIn } from '../adabas/input/reject-lines.js';
import { textRetrievalRole } from '../adabas/text-retrieval.js';
import type { InputFile } from '../connectors/connector.js';
import { showLocation } from '../connectors/locations.js';
import { headerOffsetsOf } from '../stages/formats/record-file.js';
import { inputOptions, type InputOptions } from '../stages/input-options.js';
import { type Definitions, readDefinitions } from './definitions.js';
import { HEAD_SIZES, headOf } from './head.js';
import { backupReading, openBackup } from './open-backup.js';
import { withPartitions } from './partitions.js';
import type { Workspace } from './workspace.js';

export interface OpenInput {
  readonly files: readonly InputFile[];
  readonly options: InputOptions;
  readonly reading: Reading;
  /** The keys of the reading that the job left open. */
  readonly detected: readonly string[];
  /** Why the data could not be read. The reading is then assumed, so that the rest of the job can still be checked. */
  readonly obstacle?: DataError | EnvironmentError;
}

/** With `settled`, the options state the whole layout, and the records will come from another thread. */
export async function openInput(options: InputOptions, workspace: Workspace, settled = false): Promise<OpenInput> {
  if (options.each || options.file === 'each') throw new JobError("each is for a job's own input, in adaflow run.");
  const definitions = await readDefinitions(options, workspace);
  const known = knownOf(options, definitions);
  let files: InputFile[] = [];
  try {
    files = await withinAsync(['from'], () => filesOf([options.from].flat(), workspace));
    const reading =
      settled && known
        ? assumed(known)
        : await readingOf(files.find(({ size }) => size !== 0) ?? files[0], options, definitions, known, workspace);
    const detected = Object.keys(keysOf(reading)).filter(
      (key) => given(options[key as keyof InputOptions]) === undefined,
    );
    const role = textRetrievalRole(reading.layout.fdt);
    if (role) workspace.warn(role);
    return { files, options, reading: withPartitions(reading, options, files.length), detected };
  } catch (error) {
    if (!known || !(error instanceof DataError || error instanceof EnvironmentError)) throw error;
    const reading = (error instanceof Misfit && error.closest) || assumed(known);
    return { files, options, reading: withPartitions(reading, options), detected: [], obstacle: error };
  }
}

export async function filesOf(patterns: readonly string[], workspace: Workspace): Promise<InputFile[]> {
  const files: InputFile[] = [];
  for (const location of patterns.map((pattern) => workspace.resolve(pattern))) {
    for (const file of await workspace.storage.inputs(location)) {
      if (files.some((other) => other.location === file.location))
        throw new JobError(`${showLocation(file.location)} is named twice, so its records would be too.`);
      files.push(file);
      workspace.read.add(file.location);
    }
  }
  return files;
}

async function readingOf(
  file: InputFile,
  options: InputOptions,
  definitions: Definitions,
  known: Known | undefined,
  workspace: Workspace,
): Promise<Reading> {
  let head = await headOf(file, HEAD_SIZES[0], options);
  if (options.dataset !== undefined && !head.found.some(({ dataSets }) => dataSets))
    throw new JobError(
      `dataset chooses among the data sets of a tape image or an XMIT file, and ${head.name} is neither.`,
      ['dataset'],
    );
  if (isRejectFile(head.bytes)) return replayReading(head, options, definitions);
  const kind = given(options.kind);
  if (kind === 'backup' || (!kind && backupVersion(head.bytes)))
    return openBackup(file, options, definitions, workspace);
  if (!known)
    throw new JobError(
      `The key fdt is missing. ${head.name} is not a backup, and only those carry their field definitions.`,
      [],
    );
  if (options.file !== undefined)
    throw new JobError(`file chooses among the files of a backup, and ${head.name} is not one.`, ['file']);
  for (let attempt = 1; ; attempt++) {
    const reading = detect(head, known, workspace.warn, attempt === HEAD_SIZES.length);
    if (reading !== 'more') return reading;
    head = await headOf(file, HEAD_SIZES[attempt], options);
  }
}

/** The records of a reject file are read as they were the first time, except where the job says otherwise. */
function replayReading({ name, bytes }: Head, options: InputOptions, definitions: Definitions): Reading {
  const { data: earlier } = inputOptions.partial().safeParse(readingKeysIn(bytes));
  if (!earlier) throw new DataError(`${name} is a reject file, but its key reading has been changed.`);
  if (!definitions.given)
    throw new JobError(`${name} is a reject file. To replay it, give the fdt of its records.`, []);
  if (/"position":/.test(bytes.toString('latin1', 0, 2000)) && !options.vista && !options.owners)
    throw new JobError(
      `The records of ${name} came from partitions or owners. Keep the first job's vista or owners.`,
      [],
    );
  const stated = Object.entries(options).filter(([, value]) => given(value) !== undefined);
  const merged = {
    record_length: earlier.framing === 'fixed' ? LONGEST_RECORD : undefined,
    ...earlier,
    ...Object.fromEntries(stated),
  } as InputOptions;
  const known = knownOf(merged, definitions);
  const fdt = definitions.annotated(definitions.given.fdt);
  return { ...(known ? assumed(known) : backupReading(fdt, 0, merged, definitions)), replay: true };
}

function given<T>(value: T | 'auto' | undefined): T | undefined {
  return value === 'auto' ? undefined : value;
}

function knownOf(options: InputOptions, definitions: Definitions): Known | undefined {
  const kind = given(options.kind);
  if (!definitions.given || kind === 'backup') return undefined;
  const { fdt, parameters } = definitions.given;
  const known: Known = {
    fdt: definitions.annotated(fdt),
    platforms: definitions.platforms,
    kind,
    framing: given(options.framing),
    isn: given(options.isn),
    counts: given(options.counts),
    mupex: parameters.has('MUPEX'),
    nullIndicators: given(options.null_indicators),
    unloadLayout: given(options.unload_layout),
    fdtRecords: options.fdt_records,
    recordLength: options.record_length,
    header: given(options.header),
    headerOffsets: headerOffsetsOf(options.header_offsets),
    longest: options.max_record_length,
  };
  checkKnown(known);
  return known;
}
