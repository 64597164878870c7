import { OpKind } from './contract';
import { Emptiness } from './values';

export enum Calendar {
  None,
  NaturalDate,
  NaturalTime,
  Date,
  DateTime,
}

/** A column, or another step in writing a table, as stages/tuned/program.ts writes it. */
export class Op extends Emptiness {
  kind: OpKind;
  /** Fixed text to write first. */
  before: usize;
  beforeLength: i32;
  /** Where the value is: the frame of this level, and the bytes into it. A loop sets the frame of `inner`. */
  level: i32;
  slot: usize;
  /** For plain.ts, the bytes of an integer. */
  width: i32;
  /** Set by the kernel, once text has had trailing blanks. */
  padded: i32;
  /** 1 if empty text does not look like any other; else 0. */
  least: i32;
  quoted: i32;
  emptyIsNull: i32;
  /** Up to four characters each, for null and for empty text. */
  absent: i32;
  absentLength: i32;
  empty: i32;
  emptyLength: i32;
  alphabet: usize;
  /** The byte to trim, or -1. */
  blank: i32;
  scale: i32;
  calendar: Calendar;
  little: i32;
  /** Of an F field; else 0. */
  signedLength: i32;
  inner: i32;
  body: i32;
  /** Bytes of the index for each occurrence. */
  size: usize;
  /** A byte between occurrences, or 0. */
  separator: i32;
  outer: i32;
  numbered: i32;
  /** From 1, or 0 for nested rows. */
  file: i32;
}

export const OP_SIZE = i32(offsetof<Op>());
