// Walks records and fills the value index, as the scanners in adabas/records do. It takes the usual forms only: at
// anything else, a fault included, it gives the record up, and those scanners have the last word on it.
import { lanes, reach } from './memory';
import { Emptiness, isEmpty } from './values';
import { GIVEN_UP, PAIR, PERIODIC, SINGLE } from './walk';

/** An item of the FDT, as stages/tuned/scan.ts writes it. The members of a periodic group follow it. */
class Step extends Emptiness {
  shape: i32;
  members: i32;
  /** Of a value that has no length before it; else 0. */
  length: i32;
  /** Decompressed, the bytes of that length. */
  prefix: i32;
  /** The longest value, and the greatest first byte of one that long. */
  longest: i32;
  highest: i32;
  check: i32;
  /** The length of the field when it is not stored: 0, or NULL. */
  absent: i32;
  skippable: i32;
  suppressed: i32;
  indicator: i32;
}

const STEP_SIZE = i32(offsetof<Step>());
const PACKED = 1;
const EBCDIC_ZONED = 2;
const NULL = -1;
const ESCAPE = 0xc0;

let bytes: usize = 0;
let index: usize = 0;
let top: usize = 0;
let end: usize = 0;
let skip = 0;
/** Bytes of a decompressed count; 0 if the records are compressed. */
let countSize = 0;
let little = false;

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
    const frame = reserve(items);
    const start = bytes + load<i32>(starts + record);
    end = bytes + load<i32>(ends + record);
    skip = 0;
    const sound = fields(steps, items, frame, start) === end && skip === 0;
    if (!sound) top = frame;
    store<i32>(frames + record, sound ? positionOf(frame) : -1);
  }
  return positionOf(top);
}

function reserve(pairs: i32): usize {
  const first = top;
  reach((top += pairs * PAIR));
  return first;
}

function positionOf(address: usize): i32 {
  return i32((address - index) >>> 2);
}

function set(slot: usize, first: usize, second: i32): void {
  store<i32>(slot, i32(first));
  store<i32>(slot, second, 4);
}

function fields(steps: usize, count: i32, frame: usize, at: usize): usize {
  return countSize === 0 ? compressedFields(steps, count, frame, at) : decompressedFields(steps, count, frame, at);
}

function compressedFields(steps: usize, count: i32, frame: usize, at: usize): usize {
  let left = skip;
  for (let slot = frame; slot < frame + count * PAIR; slot += PAIR) {
    const step = changetype<Step>(steps);
    steps += (1 + step.members) * STEP_SIZE;
    if (left === 0 && at < end) {
      const byte = i32(load<u8>(at));
      if (step.shape === SINGLE && (byte <= ESCAPE || step.length > 0)) {
        if ((at = inline.always(compressedValue(step, slot, at))) === GIVEN_UP) return GIVEN_UP;
        continue;
      }
      if (byte <= ESCAPE) {
        if (byte === ESCAPE && (load<u8>(at, 1) !== 2 || at + 4 > end)) return GIVEN_UP;
        skip = 0;
        at =
          byte < ESCAPE
            ? repetitions(step, slot, byte, at + 1)
            : repetitions(step, slot, bswap<u16>(load<u16>(at, 2)), at + 4);
        if (at === GIVEN_UP) return GIVEN_UP;
        left = skip;
        continue;
      }
      left = byte - ESCAPE;
      at++;
    }
    if (left > 0 && !step.skippable) return GIVEN_UP;
    left -= i32(left > 0);
    set(slot, 0, step.absent);
  }
  skip = left;
  return at;
}

function compressedValue(step: Step, slot: usize, at: usize): usize {
  let length = step.length;
  if (length === 0) {
    const byte = i32(load<u8>(at++));
    length = byte < 0x80 ? byte - 1 : (((byte - 0x80) << 8) | load<u8>(at++)) - 2;
  }
  return inline.always(value(step, slot, at, length));
}

function decompressedFields(steps: usize, count: i32, frame: usize, at: usize): usize {
  for (let slot = frame; slot < frame + count * PAIR && at !== GIVEN_UP; slot += PAIR) {
    const step = changetype<Step>(steps);
    steps += (1 + step.members) * STEP_SIZE;
    if (step.shape === SINGLE) at = decompressedValue(step, slot, at);
    else {
      const times = unsigned(at, countSize);
      at =
        at + countSize > end || (countSize === 1 && times >= ESCAPE)
          ? GIVEN_UP
          : repetitions(step, slot, times, at + countSize);
    }
  }
  return at;
}

function decompressedValue(step: Step, slot: usize, at: usize): usize {
  const indicator = step.indicator ? load<i16>(at) : 0;
  at += step.indicator;
  const length = step.length > 0 ? step.length : unsigned(at, step.prefix) - step.prefix;
  at += step.prefix;
  if (indicator === 0) return value(step, slot, at, length);
  set(slot, at - bytes, NULL);
  return indicator === NULL && u32(length) <= u32(step.longest) && at + length <= end ? at + length : GIVEN_UP;
}

function unsigned(at: usize, size: i32): i32 {
  const word = load<u32>(at);
  const unused = 32 - size * 8;
  return little ? (word << unused) >>> unused : bswap<u32>(word) >>> unused;
}

function value(step: Step, slot: usize, at: usize, length: i32): usize {
  if (u32(length) > u32(step.longest) || at + length > end) return GIVEN_UP;
  if (step.check !== 0 && length > 0) {
    if (length === step.longest && i32(load<u8>(at)) > step.highest) return GIVEN_UP;
    if (
      !(step.check === PACKED ? inline.always(isPacked(at, length)) : isZoned(at, length, step.check === EBCDIC_ZONED))
    )
      return GIVEN_UP;
  }
  set(slot, at - bytes, length);
  return at + length;
}

/** Of at most 15 bytes. The last half-byte, and no other, must be above 9. */
function isPacked(at: usize, length: i32): bool {
  const packed = v128.load(at);
  const high = i8x16.bitmask(i8x16.gt_u(packed, i8x16.splat(i8(0x9f))));
  const low = i8x16.bitmask(i8x16.gt_u(v128.and(packed, i8x16.splat(0x0f)), i8x16.splat(9)));
  return ((high | (low ^ (1 << (length - 1)))) & lanes(length)) === 0;
}

function isZoned(at: usize, length: i32, ebcdic: bool): bool {
  const zero: u32 = ebcdic ? 0xf0 : 0x30;
  for (let i = 0; i < length - 1; i++) if (u32(load<u8>(at + i)) - zero > 9) return false;
  const last = i32(load<u8>(at + length - 1));
  return (last & 15) <= 9 && (ebcdic ? last >= 0xa0 : last >> 4 === 3 || last >> 4 === 7);
}

function repetitions(step: Step, slot: usize, count: i32, at: usize): usize {
  // A count is believed only as far as the bytes could bear it out.
  if (count === 0xffff || usize(count) > (end - at) * 63) return GIVEN_UP;
  const members = changetype<usize>(step) + STEP_SIZE;
  const size = max(step.members, 1);
  const first = reserve(count * size);
  for (let own = first; own < first + count * size * PAIR; own += size * PAIR) {
    if (at >= end && skip === 0) return GIVEN_UP;
    if (step.shape === PERIODIC) at = fields(members, size, own, at);
    else at = countSize === 0 ? inline.always(compressedValue(step, own, at)) : decompressedValue(step, own, at);
    if (at === GIVEN_UP) return GIVEN_UP;
  }
  set(slot, positionOf(first), count === 1 && step.suppressed && vanishes(step, first) ? 0 : count);
  return at;
}

/** Whether an MU's value, or a PE's occurrence, is empty. */
function vanishes(step: Step, own: usize): bool {
  if (step.shape !== PERIODIC) return isEmpty(step, bytes + load<i32>(own), load<i32>(own, 4));
  for (let i = 1; i <= step.members; i++, own += PAIR) {
    const member = changetype<Step>(changetype<usize>(step) + i * STEP_SIZE);
    if (member.shape === SINGLE ? !isEmpty(member, bytes + load<i32>(own), load<i32>(own, 4)) : load<i32>(own, 4) > 0)
      return false;
  }
  return true;
}
