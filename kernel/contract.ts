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
  /** Runs the next `body` ops for each occurrence. */
  Loop,
  EndOfRow,
  Nothing,
}

/** How a step of build.ts moves its value. */
export enum MoveKind {
  General,
  Text,
  Packed,
  Zoned,
  Unpack,
  Binary,
}

/** Bytes left free before each built record: room for a length and an ISN, so that a batch can be framed where it lies. */
export const GAP = 8;

/** In text that is translated for build.ts, a byte that needs the general path. It is a control character in every page. */
export const SPECIAL = 1;
