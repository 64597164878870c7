// What scan.ts and build.ts share as they walk a record.

/** Of `Shape` in adabas/records/scanner.ts. */
export const SINGLE = 0;
export const PERIODIC = 2;
/** Bytes of a pair of numbers in the index. */
export const PAIR = 8;
/** In place of a position, when the record is given up. */
export const GIVEN_UP: usize = 0;
