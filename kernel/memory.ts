// The kernel allocates nothing. Its caller lays memory out, and puts the one region that can grow at the end.

/** Bytes that may be read or written beyond a value, so that whole vectors can be moved. */
export const SLACK: usize = 128;

let limit: usize = 0;

/** Makes memory reach to `end`, and SLACK beyond. */
export function reach(end: usize): void {
  if (end > limit) grow(end);
}

function grow(end: usize): void {
  const pages = i32((end + SLACK) >>> 16) + 1 - memory.size();
  if (pages > 0 && memory.grow(pages) < 0) unreachable();
  limit = (usize(memory.size()) << 16) - SLACK;
}

/** The first byte that is the caller's. */
export function firstFree(): usize {
  return (__heap_base + 63) & ~63;
}

/** A bit for each of the first `count` lanes of a vector, or for all 16. */
export function lanes(count: i32): i32 {
  return (1 << min(count, 16)) - 1;
}

const SCRATCH = memory.data(16, 16);

/** For a loop's constants. V8 would make a vector anew in each turn, but it keeps one that it has loaded. */
export function held(vector: v128): v128 {
  v128.store(SCRATCH, vector);
  return v128.load(SCRATCH);
}
