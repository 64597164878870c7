import type { Entry } from './fdt.js';

/** Why a record is bad. These words are stored in reject files, so they never change. */
export type FaultCode =
  | 'record-too-short'
  | 'record-too-long'
  | 'bad-length'
  | 'bad-count'
  | 'bad-header'
  | 'bad-null-indicator'
  | 'bad-packed'
  | 'bad-zoned'
  | 'bad-text'
  | 'bad-date'
  | 'bad-logical'
  | 'bad-number'
  | 'value-too-long'
  | 'too-many-occurrences'
  | 'null-not-allowed'
  | 'unmappable-character'
  | 'out-of-range'
  | 'inexact'
  | 'no-overlay'
  | 'lob-reference'
  | 'unverified-format'
  | 'unmatched'
  | 'duplicate'
  | 'user-code';

/** What is wrong with one record. Thrown where it is found; the stage turns it into a reject and goes on. */
export class Fault extends Error {
  field?: Entry;
  /** From 1, outermost first: the PE occurrence, then the MU value. */
  occurrence: number[] = [];
  /** The code and subcode that ADACMP would give, where it has one. */
  response?: { code: number; subcode?: number };

  constructor(
    readonly code: FaultCode,
    message: string,
    /** The likely cause, or the key that lets the record through. */
    readonly advice?: string,
  ) {
    // It is the data that is at fault, and a stack trace takes longer than converting a hundred records.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(message);
    Error.stackTraceLimit = stackTraceLimit;
  }

  in(field: Entry): this {
    this.field ??= field;
    return this;
  }

  withResponse(code: number, subcode?: number): this {
    this.response = { code, subcode };
    return this;
  }
}

/** Adds the field to a Fault on its way up, and the position (from 0) in it if it repeats. Other errors pass unchanged. */
export function locate(error: unknown, field: Entry, position?: number): unknown {
  if (!(error instanceof Fault)) return error;
  if (position !== undefined) error.occurrence.unshift(position + 1);
  return error.in(field);
}

export const WRONG_FDT = 'The FDT may not match the data.';

/** Runs `work`, and answers the Fault that it throws, if any. */
export function faultOf(work: () => unknown): Fault | undefined {
  try {
    work();
    return undefined;
  } catch (error) {
    if (error instanceof Fault) return error;
    throw error;
  }
}
