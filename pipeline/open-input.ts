// Finds an input's files, and settles how to read them.
import { backupVersion } from '../adabas/backup/items.js';
import { DataError, EnvironmentError, JobError, withinAsync } from '../adabas/errors.js';
import { LONGEST_RECORD } from '../adabas/framing/cut.js';
import { checkKnown, type Known } from '../adabas/input/candidates.js';
import { assumed, detect, type Head } from '../adabas/input/detect.js';
import { keysOf, type Reading } from '../adabas/input/reading.js';
import type { InputFile } from '../connectors/connector.js';
import { connectorFor, showLocation } from '../connectors/locations.js';
import { headerOffsetsOf } from '../stages/formats/record-file.js';
import type { InputOptions } from '../stages/input-options.js';
import { type Definitions, readDefinitions } from './definitions.js';
import { openBackup } from './open-backup.js';
import type { Workspace } from './workspace.js';

export interface OpenInput {
  readonly files: readonly InputFile[];
  readonly reading: Reading;
  /** The keys of the reading that the job left open. */
  readonly detected: readonly string[];
  /** Why the data could not be read. The reading is then assumed, so that the rest of the job can still be checked. */
  readonly obstacle?: DataError | EnvironmentError;
}

/** Detection looks at the first of these sizes, and at the next only if a record or a backup's FDT lies beyond it. */
export const HEAD_SIZES = [1 << 20, 1 << 25, LONGEST_RECORD + (1 << 22)];

export async function openInput(options: InputOptions, workspace: Workspace): Promise<OpenInput> {
  const definitions = await readDefinitions(options, workspace);
  const known = knownOf(options, definitions);
  let files: InputFile[] = [];
  try {
    files = await withinAsync(['from'], () => filesOf([options.from].flat(), workspace));
    const reading = await readingOf(
      files.find(({ size }) => size !== 0) ?? files[0],
      options,
      definitions,
      known,
      workspace,
    );
    const detected = Object.keys(keysOf(reading)).filter(
      (key) => given(options[key as keyof InputOptions]) === undefined,
    );
    return { files, reading, detected };
  } catch (error) {
    if (!known || !(error instanceof DataError || error instanceof EnvironmentError)) throw error;
    return { files, reading: assumed(known), detected: [], obstacle: error };
  }
}

async function filesOf(patterns: readonly string[], workspace: Workspace): Promise<InputFile[]> {
  const files: InputFile[] = [];
  for (const location of patterns.map((pattern) => workspace.resolve(pattern))) {
    for (const file of await (await connectorFor(location)).inputs(location)) {
      if (files.some((other) => other.location === file.location))
        throw new JobError(`${showLocation(file.location)} is named twice, so its records would be too.`);
      files.push(file);
      workspace.read.add(file.location);
    }
  }
  return files;
}

export async function headOf(file: InputFile, size: number): Promise<Head> {
  const bytes = await file.head(size);
  return { name: showLocation(file.location), bytes, size: bytes.length < size ? bytes.length : file.size };
}

async function readingOf(
  file: InputFile,
  options: InputOptions,
  definitions: Definitions,
  known: Known | undefined,
  workspace: Workspace,
): Promise<Reading> {
  let head = await headOf(file, HEAD_SIZES[0]);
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
    head = await headOf(file, HEAD_SIZES[attempt]);
  }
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
