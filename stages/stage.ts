// The one interface of built-in and user-written stages.
import type { Transform } from 'node:stream';
import type { z } from 'zod';
import type { Layout } from '../adabas/layout.js';
import type { Batch } from './batch.js';
import type { InputOptions } from './input-options.js';

export interface Stage<Options = unknown> {
  /** As written in a job's `stages`. */
  readonly name: string;
  /** Checks the options, and describes them to editors and in the docs. A stage that is given none gets `{}`. */
  readonly options: z.ZodType<Options>;
  /**
   * What the batches must be. The planner adds the stages that make them so.
   * - `values` (the default): decompressed, for `mapRecords`.
   * - `records`: whole records in `bytes`, compressed if they are so at that point.
   * - `decompressed`: both of these.
   * - `anything`: as they come.
   */
  readonly reads?: 'values' | 'records' | 'decompressed' | 'anything';
  /** Stages that these options stand for, to be run before this one. */
  before?(options: Options): readonly StageUse[];
  /** Raises every error that needs no data. */
  plan(options: Options, layout: Layout, context: PlanContext): PlannedStage | Promise<PlannedStage>;
}

export interface StageUse {
  readonly stage: Stage;
  readonly options: unknown;
}

export interface PlannedStage {
  /** Of the batches that come out. */
  readonly layout: Layout;
  /** In object mode, from batches to batches. */
  readonly transform: Transform;
  /** Lines for `adaflow check`. */
  readonly details?: readonly string[];
  /** @internal Set to the reason if the stage must see all records, in order and in one process. */
  readonly sequential?: string;
  /** Asked once the job has run. */
  report?(): Report;
}

/** Figures for the summary. */
export interface Report {
  readonly figures: Record<string, number>;
  readonly tables?: readonly { readonly title: string; readonly rows: readonly Record<string, string | number>[] }[];
}

/** Paths are relative to the job file. */
export interface PlanContext {
  /** Whether this is the last stage that the job names before an output. */
  readonly last: boolean;
  /** Leave out the tuned path. Tests and the benchmark compare the two. */
  readonly general: boolean;
  readonly warn: (message: string) => void;
  readText(path: string, options?: { longest?: number }): Promise<string>;
  /** The default export of a JavaScript module. */
  load(path: string): Promise<unknown>;
  /** @internal */
  open(input: InputOptions): Promise<OtherInput>;
  /** @internal A work file, in this folder or the system's. */
  scratch(folder?: string): Promise<Scratch>;
}

/** An input beside the job's own. */
export interface OtherInput {
  readonly layout: Layout;
  batches(): AsyncIterable<Batch>;
}

export interface Scratch {
  append(bytes: Buffer): Promise<void>;
  read(into: Buffer, position: number): Promise<void>;
  close(): Promise<void>;
}

/** Gives `plan` the type of the options. */
export function defineStage<Options>(stage: Stage<Options>): Stage<Options> {
  return stage;
}
