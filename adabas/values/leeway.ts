import { Fault, type FaultCode } from '../fault.js';
import type { Entry } from '../fdt.js';

/** The ways in which a job can allow a value to change. */
export type Liberty = 'truncate' | 'round' | 'clamp' | 'replace' | 'drop_occurrences' | 'empty_nulls';

/** What a job allows a stage to do with values that do not fit. */
export interface Leeway {
  /** If the job allows it for this field, a function to call each time it is done, so that the summary counts it. */
  permit(liberty: Liberty, entry: Entry, message: string): (() => void) | undefined;
  /** How the user could allow it. */
  advice(liberty: Liberty, entry: Entry): string | undefined;
  readonly replacement: string;
  /** A function to call for each text value that seems to hold numbers. */
  suspicion?(entry: Entry): () => void;
}

export const NO_LEEWAY: Leeway = { permit: () => undefined, advice: () => undefined, replacement: '' };

/** Counts the change if the job allows it, and else rejects the record with this fault. */
export type Permission = (code: FaultCode, message: string) => void;

export function permission(leeway: Leeway, liberty: Liberty, entry: Entry, note: string): Permission {
  const count = leeway.permit(liberty, entry, note);
  return (code, message) => {
    if (!count) throw new Fault(code, message, leeway.advice(liberty, entry)).in(entry);
    count();
  };
}

/** Control characters that text does not have, but packed and binary numbers do. Zeros, tabs and line ends are common in both. */
// eslint-disable-next-line no-control-regex
export const UNLIKE_TEXT = /[\u0001-\u0008\u000b\u000c\u000e-\u001f\u007f-\u0084\u0086-\u009f]/;

export const SEEMS_BINARY =
  'The text has control characters, as packed or binary numbers do. If that is what it holds, give the field parts or type: hex in input.fields.';
