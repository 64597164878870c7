// Builds decompressed records from the value index, as adabas/records/record-writer.ts does. It gives up a record that
// has a fault, and that writer then finds it.
import { GAP, MoveKind, SPECIAL } from './contract';
import { reach } from './memory';
import { Emptiness, isMinus } from './values';
import { GIVEN_UP, PAIR, PERIODIC, SINGLE } from './walk';

/** The caller moves the value by the general path. It answers where it stopped, or GIVEN_UP. */
declare function move(step: usize, start: i32, length: i32, at: usize): usize;

/** An item of the FDT, as stages/tuned/build.ts writes it. The members of a periodic group follow it. */
class Step extends Emptiness {
  shape: i32;
  members: i32;
  kind: MoveKind;
  /** The standard length, or for a variable one the least. */
  size: i32;
  prefix: i32;
  indicator: i32;
  /** The blank of text, the plus sign of a packed number, or the zone of a digit. */
  filler: i32;
  swap: i32;
  zerosFirst: i32;
}

const STEP_SIZE = i32(offsetof<Step>());

let bytes: usize = 0;
let text: usize = 0;
let oldIndex: usize = 0;
let newIndex: usize = 0;
let top: usize = 0;
let indexEnd: usize = 0;
let output: usize = 0;
let countSize = 0;
let little = false;

/** `translation` is the batch's bytes in the target's code page; it is `input` if they are so already. */
export function setBuild(
  input: usize,
  translation: usize,
  slots: usize,
  index: usize,
  room: usize,
  counts: i32,
  littleEndian: bool,
): void {
  bytes = input;
  text = translation;
  oldIndex = slots;
  newIndex = top = index;
  indexEnd = index + room;
  countSize = counts;
  little = littleEndian;
}

/** Replaces each frame by the new one, or by -1, and sets where each record ends. Answers the numbers in the new index. */
export function build(steps: usize, items: i32, records: i32, frames: usize, ends: usize, at: usize): i32 {
  output = at;
  for (let record: usize = 0; record < usize(records) << 2; record += 4) {
    const frame = top;
    top += items * PAIR;
    const end =
      top > indexEnd ? GIVEN_UP : fields(steps, items, oldIndex + (load<i32>(frames + record) << 2), frame, at + GAP);
    if (end === GIVEN_UP) top = frame;
    else at = end;
    store<i32>(frames + record, end === GIVEN_UP ? -1 : i32((frame - newIndex) >>> 2));
    store<u32>(ends + record, u32(at - output));
  }
  return i32((top - newIndex) >>> 2);
}

function fields(steps: usize, count: i32, from: usize, to: usize, at: usize): usize {
  for (let slot = 0; slot < count * PAIR && at !== GIVEN_UP; slot += PAIR) {
    const step = changetype<Step>(steps);
    steps += (1 + step.members) * STEP_SIZE;
    const old = from + slot;
    const own = to + slot;
    at = step.shape === SINGLE ? inline.always(value(step, old, own, at)) : repetitions(step, old, own, at);
  }
  return at;
}

function repetitions(step: Step, from: usize, to: usize, at: usize): usize {
  const count = load<i32>(from, 4);
  const size = max(step.members, 1) * PAIR;
  let old = oldIndex + (load<i32>(from) << 2);
  let own = top;
  top += count * size;
  if (top > indexEnd || count > (countSize === 1 ? 191 : 65_534)) return GIVEN_UP;
  store<i32>(to, i32((own - newIndex) >>> 2));
  store<i32>(to, count, 4);
  reach(at);
  unsigned(count, countSize, at);
  at += countSize;
  for (let left = count; left > 0 && at !== GIVEN_UP; left--, old += size, own += size) {
    at =
      step.shape === PERIODIC
        ? fields(changetype<usize>(step) + STEP_SIZE, step.members, old, own, at)
        : value(step, old, own, at);
  }
  return at;
}

function unsigned(number: u32, size: i32, at: usize): void {
  for (let i = 0; i < size; i++) store<u8>(at + (little ? i : size - 1 - i), u8(number >>> (i * 8)));
}

function value(step: Step, from: usize, to: usize, at: usize): usize {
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
    if (!inline.always(writeText(step, start, stored, size, first)))
      end = move(changetype<usize>(step), start, length, first);
  } else if (kind === MoveKind.Packed) inline.always(writePacked(step, start, stored, first, end));
  else if (kind === MoveKind.Unpack) end = unpack(step, bytes + start, stored, first);
  else if (kind === MoveKind.Zoned) writeZoned(step, bytes + start, stored, first, end);
  else if (kind === MoveKind.Binary) writeBinary(step, bytes + start, stored, first, end);
  else end = move(changetype<usize>(step), start, length, first);
  if (step.prefix) unsigned(u32(end - first) + step.prefix, step.prefix, first - step.prefix);
  store<i32>(to, i32(first - output));
  store<i32>(to, length < 0 ? length : i32(end - first), 4);
  return end;
}

/** Answers whether the text had no special byte. */
function writeText(step: Step, start: i32, length: i32, size: i32, at: usize): bool {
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

function writePacked(step: Step, start: i32, length: i32, at: usize, end: usize): void {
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

function writeZoned(step: Step, value: usize, length: i32, at: usize, end: usize): void {
  const zones = i8x16.splat(i8(step.filler));
  for (let done = 0; done < 32; done += 16) v128.store(at + done, zones);
  for (let done = 0; done < length; done += 16)
    v128.store(end - length + done, v128.or(v128.and(v128.load(value + done), i8x16.splat(15)), zones));
  const zone = length > 0 ? i32(load<u8>(value + length - 1)) >> 4 : 0;
  if (isMinus(zone) || zone === 7) makeNegative(end - 1);
}

/** Only for a standard length. */
function unpack(step: Step, value: usize, length: i32, at: usize): usize {
  const end = at + step.size;
  // Half-bytes are counted from the right, where 0 is the sign.
  for (let half = 1; half <= step.size; half++) {
    const byte = half >> 1 < length ? i32(load<u8>(value + length - 1 - (half >> 1))) : 0;
    store<u8>(end - half, u8(step.filler | (half & 1 ? byte >> 4 : byte & 15)));
  }
  if (length > 0 && isMinus(load<u8>(value + length - 1) & 15)) makeNegative(end - 1);
  return end;
}

function writeBinary(step: Step, value: usize, length: i32, at: usize, end: usize): void {
  for (let place = at; place < end; place += 16) v128.store(place, i8x16.splat(0));
  const first = step.zerosFirst ? end - length : at;
  for (let i = 0; i < length; i++) store<u8>(first + i, load<u8>(value + (step.swap ? length - 1 - i : i)));
}
