// The records that scan.ts walks side by side. Each has a lane: a number in each of these arrays, so that a vector takes four.

export const TILE: usize = 128;
/** The next byte to read and the record's end, both counted from the batch's first byte. */
export const AT: usize = 0;
export const END: usize = TILE * 4;
/** Fields that the last empty-field counter has still to cover. */
export const SKIP: usize = TILE * 8;
/** The address of its frame in the index. */
export const FRAME: usize = TILE * 12;
/** In a periodic group: the occurrences still to come, and the lane of the record. */
export const LEFT: usize = TILE * 16;
export const ORIGIN: usize = TILE * 20;

/** The first lane of the records, and of the occurrences. */
export const RECORDS = memory.data(i32(TILE) * 16, 16);
export const OCCURRENCES = memory.data(i32(TILE) * 24, 16);

/** The lane then stays beyond its end, where every field is absent. */
export function giveUp(lane: usize): void {
  store<i32>(lane, load<i32>(lane, END) + 1, AT);
  store<i32>(lane, 0, SKIP);
}

export function setPair(pair: usize, first: i32, second: i32): void {
  store<i32>(pair, first);
  store<i32>(pair, second, 4);
}
