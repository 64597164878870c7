// What turns batches into the bytes of files.
import type { z } from 'zod';
import type { Layout } from '../../adabas/layout.js';
import type { Notes } from '../../adabas/notes.js';
import type { TableLoad } from '../../adabas/table-load.js';
import { type Batch, sift, type Tally } from '../batch.js';
import type { PlanContext, StageUse } from '../stage.js';
import type { Split } from './split.js';

export interface Format<Options = unknown> {
  readonly name: string;
  /** In lower case, with the dot. */
  readonly extensions: readonly string[];
  /** The keys that an output of this format has beside `to`, `format`, `route` and `stages`. */
  readonly options: z.ZodType<Options>;
  /** The stages that the layout must go through first. `values` and `records` are as a stage's `reads`. */
  needs(layout: Layout, options: Options): readonly (StageUse | 'values' | 'records')[];
  plan(options: Options, layout: Layout, context: FormatContext): Encoder | Promise<Encoder>;
}

export interface FormatContext extends PlanContext {
  /** Where the output goes. */
  readonly to: string;
  /** Whether the job reads or writes this location already. */
  taken(location: string): boolean;
}

export interface OutputFile {
  readonly location: string;
  /** Set for a table. */
  readonly columns?: readonly string[];
  /** What precedes the first row. */
  readonly head?: Buffer;
  readonly executable?: boolean;
  readonly split?: Split;
}

export interface Held<Facts = unknown> {
  /** By file: bytes to append, and the rows in them. */
  readonly parts: readonly (Buffer | undefined)[];
  readonly rows: readonly number[];
  /** For the encoder's `gather`. Plain data, which can be stored or sent to another thread. */
  readonly facts?: Facts;
}

export interface Encoded extends Held {
  /** Whole files that planning could not name. */
  readonly others?: readonly { readonly location: string; readonly bytes: Buffer }[];
  readonly written: number;
  readonly tally: Tally;
}

/** `encode` and `flush` may run in another thread or on another machine than `gather` and `finish`. */
export interface Encoder {
  readonly files: readonly OutputFile[];
  readonly notes?: Notes;
  /** Set if the files are tables of a database. */
  readonly load?: TableLoad;
  encode(batch: Batch): Encoded;
  /** Gives up all that `encode` has held back. */
  flush?(): Held;
  /** Gets the facts in the order of their records. */
  gather?(facts: unknown): void;
  /** The last bytes of each file. */
  finish?(): Held['parts'];
}

export function defineFormat<Options>(format: Format<Options>): Format<Options> {
  return format;
}

export type Sift = (batch: Batch, write: (record: number) => void) => Batch;

/** As `sift`, for an encoder: once it has written the layout's limit, the other records are filtered. */
export function siftUpTo({ limit = Infinity }: Layout): Sift {
  if (limit === Infinity) return sift;
  let written = 0;
  return (batch, write) => sift(batch, (record) => written < limit && (write(record), ++written > 0));
}

/** `out/employees.csv.gz` is `out/employees` and `.csv.gz`. */
export function splitExtension(location: string): [stem: string, extension: string] {
  const extension = /(?<=[^/\\])(\.[^./\\]+)?\.gz$|(?<=[^/\\])\.[^./\\]+$/i.exec(location)?.[0] ?? '';
  return [location.slice(0, location.length - extension.length), extension];
}

/** A file that accompanies the output: `out/x.fdt` for `out/x.dat`, or `out/x.dat.fdt` if the job has the first already. */
export function beside(
  { to, taken }: Pick<FormatContext, 'to'> & { taken: (location: string) => boolean },
  extension: string,
): string {
  const usual = splitExtension(to)[0] + extension;
  return usual === to || taken(usual) ? to + extension : usual;
}

/** A location without its folder. */
export function fileNameOf(location: string): string {
  return location.split(process.platform === 'win32' ? /[/\\]/ : '/').at(-1) ?? location;
}
