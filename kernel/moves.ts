// Moves values into a decompressed record, and notes in the new index where they now lie.
import { MoveKind, SPECIAL } from './contract';
import { digitsOfPacked, digitsOfZoned, leftBy, readBinary } from './digits';
import { held, reach } from './memory';
import { MoveStep } from './move-step';
import { isMinus, isZonedMinus } from './values';
import { GIVEN_UP, PAIR } from './walk';

/** The caller moves the value by the general path. It answers where it stopped, or GIVEN_UP. */
declare function move(step: usize, start: i32, length: i32, at: usize): usize;

let bytes: usize = 0;
let text: usize = 0;
let output: usize = 0;
let little = false;

/** `translation` is the batch's bytes in the target's code page; it is `input` if they are so already. */
export function setMoves(input: usize, translation: usize, first: usize, littleEndian: bool): void {
  bytes = input;
  text = translation;
  output = first;
  little = littleEndian;
}

export function writeUnsigned(number: u32, size: i32, at: usize): void {
  store<u32>(at, little ? number : bswap<u32>(number << (32 - size * 8)));
}

/** Read from byte 32 - n, these mark the first n lanes of two vectors. */
const MASKS = memory.data(64);
memory.fill(MASKS, 0xff, 32);

/**
 * Moves the values of the pairs from `from` to `last`, which have standard lengths of at most 32 bytes. Each has the
 * step `stride` bytes after that of the one before. Answers where it stopped, or GIVEN_UP if one is for `moveAny`.
 */
export function moveUsual(next: usize, stride: usize, from: usize, last: usize, to: usize, at: usize): usize {
  const special = held(i8x16.splat(i8(SPECIAL)));
  const fifteens = held(i8x16.splat(15));
  let found = i8x16.splat(0);
  for (; from < last; from += PAIR, to += PAIR, next += stride) {
    const step = changetype<MoveStep>(next);
    let length = load<i32>(from, 4);
    const size = step.size;
    store<i32>(to, size, 4);
    if (step.indicator) {
      store<i16>(at, i16(length >> 31));
      store<i32>(to, size | (length >> 31), 4);
      length = max(length, 0);
      at += 2;
    }
    if (u32(length) > u32(step.longest)) return GIVEN_UP;
    store<i32>(to, i32(at - output));
    const filler = v128.load8_splat(next, offsetof<MoveStep>('filler'));
    if (step.kind === MoveKind.Text) {
      const value = text + load<i32>(from);
      const part = v128.bitselect(v128.load(value), filler, v128.load(32 - length, MASKS));
      v128.store(at, part);
      found = v128.or(found, i8x16.eq(part, special));
      if (size > 16) {
        const rest = v128.bitselect(v128.load(value, 16), filler, v128.load(48 - length, MASKS));
        v128.store(at, rest, 16);
        found = v128.or(found, i8x16.eq(rest, special));
      }
    } else inline.always(moveUsualNumber(step, bytes + load<i32>(from), length, filler, fifteens, at));
    at += size;
  }
  return text !== bytes && v128.any_true(found) ? GIVEN_UP : at;
}

function moveUsualNumber(step: MoveStep, value: usize, length: i32, zones: v128, fifteens: v128, at: usize): void {
  const kind = step.kind;
  const size = step.size;
  const last = select<i32>(load<u8>(value + length - 1), 0, length);
  if (kind === MoveKind.Packed) {
    v128.store(at, leftBy(v128.load(value), length - size));
    store<u8>(at + size - 1, u8((last & 0xf0) | select(0xd, step.filler, isMinus(last & 15))));
  } else if (kind === MoveKind.Binary) {
    const highFirst = step.zerosFirst !== 0;
    const wasLittle = highFirst === (step.swap !== 0);
    const number = inline.always(readBinary(value, length, wasLittle));
    store<u64>(at, highFirst ? bswap(number << u64(64 - size * 8)) : number);
  } else {
    const packed = kind === MoveKind.Unpack;
    const digits = packed ? inline.always(digitsOfPacked(value, length)) : inline.always(digitsOfZoned(value, length));
    v128.store(at, v128.or(v128.and(leftBy(digits, 16 - size), fifteens), zones));
    if (packed ? isMinus(last & 15) : isZonedMinus(last)) makeNegative(at + size - 1);
  }
}

/** Moves any one value. */
export function moveAny(step: MoveStep, from: usize, to: usize, at: usize): usize {
  const start = load<i32>(from);
  const length = load<i32>(from, 4);
  const size = max(length, step.size);
  reach(at + size);
  if (step.indicator) store<i16>(at, length < 0 ? -1 : 0);
  else if (length < 0) return GIVEN_UP;
  const first = at + step.indicator + step.prefix;
  const stored = max(length, 0);
  const kind = step.kind;
  let end = first + size;
  if (kind === MoveKind.Text) {
    if (!writeText(step, start, stored, size, first)) end = move(changetype<usize>(step), start, length, first);
  } else if (kind === MoveKind.Packed) writePacked(step, start, stored, first, end);
  else if (kind === MoveKind.Unpack) end = unpack(step, bytes + start, stored, first);
  else if (kind === MoveKind.Zoned) writeZoned(step, bytes + start, stored, first, end);
  else if (kind === MoveKind.Binary) writeBinary(step, bytes + start, stored, first, end);
  else end = move(changetype<usize>(step), start, length, first);
  if (step.prefix) {
    // The length is written as a whole word, which reaches into the value.
    const value = load<u32>(first);
    writeUnsigned(u32(end - first) + step.prefix, step.prefix, first - step.prefix);
    store<u32>(first, value);
  }
  store<i32>(to, i32(first - output));
  store<i32>(to, length < 0 ? length : i32(end - first), 4);
  return end;
}

/** Answers whether the text had no special byte. */
function writeText(step: MoveStep, start: i32, length: i32, size: i32, at: usize): bool {
  const lanes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const blanks = i8x16.splat(i8(step.filler));
  let special = i8x16.splat(0);
  for (let done = 0; done < size; done += 16) {
    const own = i8x16.lt_s(lanes, i8x16.splat(i8(min(max(length - done, 0), 16))));
    const part = v128.bitselect(v128.load(text + start + min(done, length)), blanks, own);
    v128.store(at + done, part);
    special = v128.or(special, i8x16.eq(part, i8x16.splat(i8(SPECIAL))));
  }
  return text === bytes || !v128.any_true(special);
}

function writePacked(step: MoveStep, start: i32, length: i32, at: usize, end: usize): void {
  v128.store(at, i8x16.splat(0));
  v128.store(end - length, v128.load(bytes + start));
  const last = length > 0 ? i32(load<u8>(bytes + start + length - 1)) : 0;
  store<u8>(end - 1, u8((last & 0xf0) | (isMinus(last & 15) ? 0xd : step.filler)));
}

/** The zone of a negative number's last digit is D in EBCDIC and 7 in ASCII. */
function makeNegative(last: usize): void {
  const digit = load<u8>(last);
  store<u8>(last, digit ^ (digit >= 0xf0 ? 0x20 : 0x40));
}

function writeZoned(step: MoveStep, value: usize, length: i32, at: usize, end: usize): void {
  const zones = i8x16.splat(i8(step.filler));
  for (let done = 0; done < 32; done += 16) v128.store(at + done, zones);
  for (let done = 0; done < length; done += 16)
    v128.store(end - length + done, v128.or(v128.and(v128.load(value + done), i8x16.splat(15)), zones));
  if (length > 0 && isZonedMinus(load<u8>(value + length - 1))) makeNegative(end - 1);
}

/** Only for a standard length. */
function unpack(step: MoveStep, value: usize, length: i32, at: usize): usize {
  const end = at + step.size;
  // Half-bytes are counted from the right, where 0 is the sign.
  for (let half = 1; half <= step.size; half++) {
    const byte = half >> 1 < length ? i32(load<u8>(value + length - 1 - (half >> 1))) : 0;
    store<u8>(end - half, u8(step.filler | (half & 1 ? byte >> 4 : byte & 15)));
  }
  if (length > 0 && isMinus(load<u8>(value + length - 1) & 15)) makeNegative(end - 1);
  return end;
}

function writeBinary(step: MoveStep, value: usize, length: i32, at: usize, end: usize): void {
  for (let place = at; place < end; place += 16) v128.store(place, i8x16.splat(0));
  const first = step.zerosFirst ? end - length : at;
  for (let i = 0; i < length; i++) store<u8>(first + i, load<u8>(value + (step.swap ? length - 1 - i : i)));
}
