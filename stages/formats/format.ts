// What turns batches into the bytes of files.
import type { z } from 'zod';
import { splitExtension } from '../../adabas/file-names.js';
import type { Layout } from '../../adabas/layout.js';
import type { Notes } from '../../adabas/notes.js';
import type { TableLoad } from '../../adabas/table-load.js';
import { type Batch, sift, type Tally } from '../batch.js';
import type { PlanContext, StageUse } from '../stage.js';
import type { Split } from './split.js';
import type { TableForm } from './table-form.js';
import type { Table } from './tables.js';
import type { Totals } from './totals.js';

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
  readonly form?: TableForm;
}

export interface Held<Facts = unknown> {
  /** By file: bytes to append, and the rows in them. The bytes are given away, and freed once they are written. */
  readonly parts: readonly (Buffer | undefined)[];
  readonly rows: readonly number[];
  /** For the encoder's `gather`. Plain data, which can be stored or sent to another thread. */
  readonly facts?: Facts;
  /** Buffers in the facts that can be handed to another thread, as the parts can. */
  readonly own?: readonly Uint8Array[];
}

export interface Written extends Held {
  /** Whole files that planning could not name. */
  readonly others?: readonly { readonly location: string; readonly bytes: Buffer }[];
  /** The records that were written. */
  readonly kept: Batch;
}

/** What is left of a batch once it is written. */
export interface Encoded extends Omit<Written, 'kept'> {
  readonly written: number;
  readonly tally: Tally;
  readonly totals?: Totals;
}

/** What an encoder's first files hold, for their control totals. The layout is that of the batches that it keeps. */
export interface Content {
  readonly layout: Layout;
  readonly tables: readonly Table[];
}

/** `encode` and `flush` may run in another thread or on another machine than `gather` and `finish`. */
export interface Encoder {
  readonly files: readonly OutputFile[];
  readonly notes?: Notes;
  /** Set if the files are tables of a database. */
  readonly load?: TableLoad;
  readonly content?: Content;
  /** Set if `encode` holds bytes back for the next batch, so that all batches must go through one thread. */
  readonly holdsBack?: boolean;
  encode(batch: Batch): Written;
  /** Gives up all that `encode` has held back. */
  flush?(): Held;
  /** Gets the facts in the order of their records, and may answer bytes to append. */
  gather?(facts: unknown): Held['parts'] | void;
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

/** A file that accompanies the output: `out/x.fdt` for `out/x.dat`, or `out/x.dat.fdt` if the job has the first already. */
export function beside(
  { to, taken }: Pick<FormatContext, 'to'> & { taken: (location: string) => boolean },
  extension: string,
): string {
  const usual = splitExtension(to)[0] + extension;
  return usual === to || taken(usual) ? to + extension : usual;
}
