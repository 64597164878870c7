import type { Note } from '../adabas/notes.js';
import type { Report } from '../stages/stage.js';

/** Of the summary's JSON. */
export const SUMMARY_VERSION = 1;

export interface OutputSummary {
  readonly to: string;
  readonly format: string;
  readonly route?: string;
  /** read + added = written + filtered + rejected. Only a user's code or a join adds records. */
  readonly read: number;
  readonly added: number;
  readonly written: number;
  readonly filtered: number;
  readonly rejected: number;
  readonly files: readonly { readonly to: string; readonly rows: number; readonly bytes: number }[];
}

/** `output` is set if it happened in the stages of one output. */
export type NoteSummary = Note & { readonly stage?: string; readonly output?: string; count: number };

/** What a run did. If it failed, the counts are those up to then, and nothing was published. */
export interface Summary {
  readonly version: typeof SUMMARY_VERSION;
  readonly job?: string;
  readonly status: 'done' | 'failed' | 'skipped';
  readonly exit_code: number;
  readonly error?: string;
  readonly started: string;
  readonly seconds: number;
  readonly input?: {
    readonly files: readonly { readonly from: string; readonly bytes: number }[];
    /** The keys of `input` that say how it was read, and which of them were detected. */
    readonly reading: Readonly<Record<string, string | number | boolean>>;
    readonly detected: readonly string[];
  };
  readonly read: number;
  /** Records that at least one output rejected. */
  readonly rejected: number;
  readonly rejects?: string;
  readonly outputs: readonly OutputSummary[];
  readonly notes: readonly NoteSummary[];
  readonly reports: readonly (Report & { readonly stage: string })[];
  readonly warnings: readonly string[];
  /** Set for a run in shards. `reused` are from an earlier run. */
  readonly shards?: { readonly total: number; readonly reused: number };
}
