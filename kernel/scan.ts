// Walks records and fills the value index, as the scanners in adabas/records do. It takes the usual forms only: at
// anything else, a fault included, it gives the record up, and those scanners have the last word on it.
//
// The walk is one loop that calls nothing, for V8 keeps its variables in registers only so.
import { END_OF_OCCURRENCE, END_OF_RECORD } from './contract';
import { fits, reach } from './memory';
import { isShortPacked, isSound, Step, STEP_SIZE, vanishes } from './step';
import { GIVEN_UP, PAIR, PERIODIC, SINGLE } from './walk';

const NULL = -1;
const ESCAPE = 0xc0;
/** Of one record's index. */
const MOST: usize = 1 << 26;

let bytes: usize = 0;
let index: usize = 0;
let top: usize = 0;
/** Bytes of a decompressed count; 0 if the records are compressed. */
let countSize = 0;
let little = false;
/** Of the periodic group at hand: its step, its pair in the index, and the occurrences that are still to come. */
let group: usize = 0;
let groupPair: usize = 0;
let left = 0;

/** Sets each record's frame, or -1 for one that was given up. Answers the numbers in the index. */
export function scan(
  steps: usize,
  items: i32,
  counts: i32,
  littleEndian: bool,
  records: i32,
  starts: usize,
  ends: usize,
  frames: usize,
  input: usize,
  output: usize,
): i32 {
  bytes = input;
  index = top = output;
  countSize = counts;
  little = littleEndian;
  for (let record: usize = 0; record < usize(records) << 2; record += 4) {
    const frame = top;
    const start = bytes + load<i32>(starts + record);
    const end = bytes + load<i32>(ends + record);
    let sound = false;
    // The walk cannot make the memory grow. It gives up, and is tried again.
    do {
      reach(top + (top - frame) + items * PAIR);
      top = frame + items * PAIR;
      sound = counts === 0 ? walkCompressed(steps, frame, start, end) : walkDecompressed(steps, frame, start, end);
    } while (!sound && !fits(top) && top - frame < MOST);
    if (!sound) top = frame;
    store<i32>(frames + record, sound ? positionOf(frame) : -1);
  }
  return positionOf(top);
}

export function walkCompressed(steps: usize, frame: usize, at: usize, end: usize): bool {
  return inline.always(walk(true, steps, frame, at, end));
}

export function walkDecompressed(steps: usize, frame: usize, at: usize, end: usize): bool {
  return inline.always(walk(false, steps, frame, at, end));
}

function walk(compressed: bool, next: usize, pair: usize, at: usize, end: usize): bool {
  const base = bytes;
  /** Fields that the last empty-field counter has still to cover. */
  let skip = 0;
  for (; changetype<Step>(next).shape !== END_OF_RECORD; next += STEP_SIZE, pair += PAIR) {
    const step = changetype<Step>(next);
    const byte = i32(load<u8>(at));
    if (compressed && skip === 0 && at < end) {
      // Whether a field is empty cannot be foretold, so the commonest counter is taken without a branch.
      const length = select(0, byte - 1, byte === step.lone);
      if (u32(length) < step.usual) {
        set(pair, ++at - base, select(step.absent, length, byte === step.lone));
        if (step.check !== 0 && !inline.always(isShortPacked(step, at, length))) return false;
        at += length;
        continue;
      }
      // An FI value has no length before it, so its first byte can be anything.
      if (byte > ESCAPE && step.shape <= PERIODIC && (step.shape !== SINGLE || step.length === 0)) {
        skip = byte - ESCAPE;
        at++;
      }
    }
    const shape = step.shape;

    if (shape === END_OF_OCCURRENCE) {
      if (--left > 0) {
        if (at >= end && skip === 0) return false;
        next = group;
        pair -= PAIR;
      } else inline.always(dropLoneEmpty(changetype<Step>(group), (pair = groupPair)));
    } else if (compressed && (skip > 0 || at >= end)) {
      if (skip > 0 && !step.skippable) return false;
      skip -= i32(skip > 0);
      set(pair, 0, step.absent);
      if (shape === PERIODIC) next += (step.members + 1) * STEP_SIZE;
    } else if (shape === SINGLE) {
      if ((at = inline.always(value(compressed, step, pair, at, end))) === GIVEN_UP) return false;
    } else {
      if ((at = inline.always(count(compressed, step, pair, at, end))) === GIVEN_UP) return false;
      const times = load<i32>(pair, 4);
      let own = index + (load<i32>(pair) << 2);
      if (shape !== PERIODIC) {
        for (const last = own + times * PAIR; own < last; own += PAIR)
          if (at >= end || (at = inline.always(value(compressed, step, own, at, end))) === GIVEN_UP) return false;
        inline.always(dropLoneEmpty(step, pair));
      } else if (times === 0) next += (step.members + 1) * STEP_SIZE;
      else if (at >= end) return false;
      else {
        group = next;
        groupPair = pair;
        left = times;
        pair = own - PAIR;
      }
    }
  }
  return at === end && skip === 0;
}

function positionOf(address: usize): i32 {
  return i32((address - index) >>> 2);
}

function set(pair: usize, first: usize, second: i32): void {
  store<i32>(pair, i32(first));
  store<i32>(pair, second, 4);
}

/** Reads the count of an MU or PE, and makes room for its occurrences. Answers where the first begins. */
function count(compressed: bool, step: Step, pair: usize, at: usize, end: usize): usize {
  let times = i32(load<u8>(at));
  if (!compressed) {
    times = inline.always(unsigned(at, countSize));
    if (countSize === 1 && times >= ESCAPE) return GIVEN_UP;
    at += countSize;
  } else if (times === ESCAPE) {
    if (load<u8>(at, 1) !== 2) return GIVEN_UP;
    times = bswap<u16>(load<u16>(at, 2));
    at += 4;
  } else at++;
  // A count is believed only as far as the bytes could bear it out.
  if (at > end || times === 0xffff || usize(times) > (end - at) * 63) return GIVEN_UP;
  set(pair, positionOf(top), times);
  top += times * max(step.members, 1) * PAIR;
  return fits(top) ? at : GIVEN_UP;
}

/** Reads a value with all that precedes it, and answers where it ends. */
function value(compressed: bool, step: Step, pair: usize, at: usize, end: usize): usize {
  let length = step.length;
  let indicator = 0;
  if (!compressed) {
    if (step.indicator) indicator = load<i16>(at);
    at += step.indicator;
    const prefix = step.prefix;
    if (length === 0) length = inline.always(unsigned(at, prefix)) - prefix;
    at += prefix;
  } else if (length === 0) {
    const byte = i32(load<u8>(at++));
    length = byte < 0x80 ? byte - 1 : (((byte - 0x80) << 8) | load<u8>(at++)) - 2;
  }
  if (u32(length) > u32(step.longest) || at + length > end) return GIVEN_UP;
  if (indicator === 0 ? !inline.always(isSound(step, at, length)) : indicator !== NULL) return GIVEN_UP;
  set(pair, at - bytes, indicator === 0 ? length : NULL);
  return at + length;
}

function unsigned(at: usize, size: i32): i32 {
  const word = load<u32>(at);
  const unused = 32 - size * 8;
  return little ? (word << unused) >>> unused : bswap<u32>(word) >>> unused;
}

/** DECOMPRESS writes one empty occurrence for none, and NU makes it vanish. */
function dropLoneEmpty(step: Step, pair: usize): void {
  if (load<i32>(pair, 4) !== 1 || !step.suppressed) return;
  const first = index + (load<i32>(pair) << 2);
  if (inline.always(vanishes(step, first, bytes))) store<i32>(pair, 0, 4);
}
