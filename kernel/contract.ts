// The numbers that the kernel and stages/tuned agree on. Both compilers read this file, so it uses no type of either.

/** What an op of write.ts does. */
export enum OpKind {
  Text,
  Packed,
  Zoned,
  Binary,
  General,
  Key,
  Index,
  /** Writes only what precedes it. */
  Fixed,
  /** Runs the next `body` ops on a row for each occurrence. */
  Loop,
  /** Appends each row to its file, or to the row that it is nested in. */
  EndOfRow,
}

/** The most fixed text that an op of write.ts can have before it. */
export const LONGEST_BEFORE = 16;

/** The most bytes that a value of write.ts takes without asking for room: 29 digits, or 32 characters, and their trimmings. */
export const USUAL_VALUE = 40;

/** How a step of build.ts moves its value. */
export enum MoveKind {
  General,
  Text,
  Packed,
  Zoned,
  Unpack,
  Binary,
}

/** The longest field that `moveUsual` of moves.ts takes. */
export const LONGEST_USUAL_MOVE = 32;

/** Bytes left free before each built record: room for a length and an ISN, so that a batch can be framed where it lies. */
export const GAP = 8;

/** In text that is translated for build.ts, a byte that needs the general path. It is a control character in every page. */
export const SPECIAL = 1;
