// Reads one field of each lane. A value's pair is then complete; that of an MU or PE has its count.
import { AT, END, FRAME, giveUp, setPair, SKIP } from './lanes';
import { held } from './memory';
import { hasShortPacked, isShortPacked, isSound, Step } from './step';
import { PAIR, SINGLE } from './walk';

const NULL = -1;
/** Above this byte, the byte counts empty fields. The byte itself begins a count above 191. */
const ESCAPE = 0xc0;
const GIVEN_UP = -1;

export let bytes: usize = 0;
/** Bytes of a decompressed count; 0 if the records are compressed. */
export let countSize = 0;
let little = false;

export function setInput(input: usize, counts: i32, littleEndian: bool): void {
  bytes = input;
  countSize = counts;
  little = littleEndian;
}

/**
 * Reads four compressed records at a time, without a branch on what they hold. It stops at the first four of which one
 * is unusual, or where fewer are left.
 */
export function readFours(step: Step, slot: usize, lane: usize, last: usize): usize {
  const input = bytes;
  const none = i32x4.splat(0);
  const one = held(i32x4.splat(1));
  const escape = held(i32x4.splat(ESCAPE));
  const single = step.shape === SINGLE;
  const isValue = held(i32x4.splat(-i32(single)));
  const isFixed = held(i32x4.splat(-i32(single && step.length > 0)));
  // What makes a count or a length of the byte. A length byte counts itself.
  const bias = held(i32x4.splat(!single ? 0 : step.length > 0 ? step.length : -1));
  const usual = held(i32x4.splat(step.usual));
  const absent = held(i32x4.splat(step.absent));
  const needed = held(i32x4.splat(step.skippable - 1));
  for (; lane + 16 <= last; lane += 16) {
    const at = v128.load(lane, AT);
    const skip = v128.load(lane, SKIP);
    let byte = v128.load8_lane(input + load<i32>(lane, AT), none, 0);
    byte = v128.load8_lane(input + load<i32>(lane, AT + 4), byte, 4);
    byte = v128.load8_lane(input + load<i32>(lane, AT + 8), byte, 8);
    byte = v128.load8_lane(input + load<i32>(lane, AT + 12), byte, 12);

    const reads = v128.and(i32x4.eq(skip, none), i32x4.lt_s(at, v128.load(lane, END)));
    // An FI value has no length before it, so its first byte can be anything.
    byte = v128.and(v128.andnot(byte, isFixed), reads);
    const covered = i32x4.max_s(i32x4.sub(byte, escape), skip);
    const skipped = i32x4.gt_s(covered, none);
    const stored = v128.andnot(reads, skipped);
    const second = i32x4.add(byte, bias);
    const odd = v128.andnot(stored, i32x4.le_u(second, usual));
    if (v128.any_true(v128.or(odd, v128.and(skipped, needed)))) break;

    const first = i32x4.add(at, v128.and(v128.andnot(reads, isFixed), one));
    v128.store(lane, i32x4.add(first, v128.and(second, v128.and(stored, isValue))), AT);
    v128.store(lane, i32x4.add(covered, skipped), SKIP);
    const seconds = v128.bitselect(second, absent, stored);
    const lower = i32x4.shuffle(first, seconds, 0, 4, 1, 5);
    const upper = i32x4.shuffle(first, seconds, 2, 6, 3, 7);
    v128.store64_lane(load<usize>(lane, FRAME) + slot, lower, 0);
    v128.store64_lane(load<usize>(lane, FRAME + 4) + slot, lower, 1);
    v128.store64_lane(load<usize>(lane, FRAME + 8) + slot, upper, 0);
    v128.store64_lane(load<usize>(lane, FRAME + 12) + slot, upper, 1);
  }
  return lane;
}

/** Reads records of any form, one at a time. */
export function readEach(step: Step, slot: usize, lane: usize, last: usize): void {
  for (; lane < last; lane += 4) {
    const pair = load<usize>(lane, FRAME) + slot;
    const end = load<i32>(lane, END);
    let at = load<i32>(lane, AT);
    let skip = load<i32>(lane, SKIP);
    setPair(pair, 0, step.absent);
    if (countSize === 0 && skip === 0 && at < end && (step.shape !== SINGLE || step.length === 0)) {
      skip = max(i32(load<u8>(bytes + at)) - ESCAPE, 0);
      at += i32(skip > 0);
    }
    if (skip > 0) at = step.skippable ? at : GIVEN_UP;
    else if (at >= end) at = countSize === 0 ? at : GIVEN_UP;
    else at = step.shape === SINGLE ? inline.always(readValue(step, pair, at, end)) : readCount(pair, at, end);
    store<i32>(lane, at, AT);
    store<i32>(lane, max(skip - 1, 0), SKIP);
    if (at === GIVEN_UP) giveUp(lane);
  }
}

function readCount(pair: usize, at: i32, end: i32): i32 {
  let count = i32(load<u8>(bytes + at));
  if (countSize > 0) count = inline.always(unsigned(at, countSize));
  else if (count === ESCAPE) count = load<u8>(bytes + at, 1) === 2 ? i32(bswap<u16>(load<u16>(bytes + at, 2))) : 0xffff;
  const next = at + (countSize > 0 ? countSize : load<u8>(bytes + at) === ESCAPE ? 4 : 1);
  if (next > end || count >= (countSize === 1 ? ESCAPE : 0xffff)) return GIVEN_UP;
  setPair(pair, 0, count);
  return next;
}

/** Reads a value with all that precedes it, and answers where it ends. */
function readValue(step: Step, pair: usize, at: i32, end: i32): i32 {
  let length = step.length;
  let indicator = 0;
  if (countSize > 0) {
    if (step.indicator) indicator = load<i16>(bytes + at);
    at += step.indicator;
    const prefix = step.prefix;
    if (length === 0) length = inline.always(unsigned(at, prefix)) - prefix;
    at += prefix;
  } else if (length === 0) {
    const byte = i32(load<u8>(bytes + at++));
    length = byte < 0x80 ? byte - 1 : (((byte - 0x80) << 8) | load<u8>(bytes + at++)) - 2;
  }
  if (u32(length) > u32(step.longest) || at + length > end || (indicator !== 0 && indicator !== NULL)) return GIVEN_UP;
  setPair(pair, at, length | indicator);
  return at + length;
}

function unsigned(at: i32, size: i32): i32 {
  const word = load<u32>(bytes + at);
  const unused = 32 - size * 8;
  return little ? (word << unused) >>> unused : bswap<u32>(word) >>> unused;
}

/** Reads the values of an MU whose counts have been read. Their pairs begin at `top`. Answers where they end. */
export function readLists(step: Step, slot: usize, lane: usize, last: usize, index: usize, top: usize): usize {
  const input = bytes;
  // The values of other MUs take the long way.
  const usual = countSize === 0 && step.length === 0 ? u32(min(step.longest, 126)) + 1 : 0;
  for (; lane < last; lane += 4) {
    const pair = load<usize>(lane, FRAME) + slot;
    const end = load<i32>(lane, END);
    let at = load<i32>(lane, AT);
    store<i32>(pair, i32((top - index) >>> 2));
    for (let left = load<i32>(pair, 4); left > 0; left--, top += PAIR) {
      const length = i32(load<u8>(input + at)) - 1;
      if (at >= end) at = GIVEN_UP;
      else if (u32(length) < usual) {
        setPair(top, at + 1, length);
        at += 1 + length;
        continue;
      } else at = inline.always(readValue(step, top, at, end));
      if (at !== GIVEN_UP) continue;
      store<i32>(pair, 0, 4);
      at = end + 1;
      break;
    }
    store<i32>(lane, at, AT);
  }
  return top;
}

/** Gives up the lanes whose value is no number. */
export function checkValues(step: Step, slot: usize, lane: usize, last: usize): void {
  const input = bytes;
  const full = step.full;
  const short = hasShortPacked(step);
  for (; lane < last; lane += 4) {
    const pair = load<usize>(lane, FRAME) + slot;
    const value = input + load<i32>(pair);
    const length = load<i32>(pair, 4);
    if (short) {
      if (!inline.always(isShortPacked(value, length, full))) giveUp(lane);
    } else if (!inline.always(isSound(step, value, length))) giveUp(lane);
  }
}

/** Answers the first pair whose value is no number, or `last`. */
export function firstUnsound(step: Step, pair: usize, last: usize): usize {
  const input = bytes;
  const full = step.full;
  if (hasShortPacked(step))
    while (pair < last && inline.always(isShortPacked(input + load<i32>(pair), load<i32>(pair, 4), full))) pair += PAIR;
  else while (pair < last && inline.always(isSound(step, input + load<i32>(pair), load<i32>(pair, 4)))) pair += PAIR;
  return pair;
}
