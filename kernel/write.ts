// Writes one table of a batch as CSV or JSON, by a program that stages/tuned/program.ts makes from the table's columns.
import { OpKind } from './contract';
import { writeDate, writeDateTime, writeNaturalDate, writeNaturalTime } from './dates';
import { reach } from './memory';
import { readBinary, writeFixed, writeInteger, writePacked, writeZoned } from './numbers';
import { copy32, specialsOf, trimmed, writeSpecial, writeTranslated } from './text';
import { Emptiness, isEmpty } from './values';

/** The caller writes the value by the general path, or notes the record's fault. It answers where it stopped. */
declare function general(
  op: usize,
  record: i32,
  occurrence: i32,
  position: i32,
  start: i32,
  length: i32,
  at: usize,
): usize;

enum Calendar {
  None,
  NaturalDate,
  NaturalTime,
  Date,
  DateTime,
}

class Op extends Emptiness {
  kind: OpKind;
  /** Fixed text to write first. */
  before: usize;
  beforeLength: i32;
  /** Where the value is: the frame of this level, and the bytes into it. A loop sets the frame of `inner`. */
  level: i32;
  slot: usize;
  quoted: i32;
  emptyIsNull: i32;
  /** Up to four characters each, for null and for empty text. */
  absent: i32;
  absentLength: i32;
  empty: i32;
  emptyLength: i32;
  alphabet: usize;
  /** The byte to trim, or -1. */
  blank: i32;
  scale: i32;
  calendar: Calendar;
  little: i32;
  /** Of an F field; else 0. */
  signedLength: i32;
  inner: i32;
  body: i32;
  /** Bytes of the index for each occurrence. */
  size: usize;
  /** A byte between occurrences, or 0. */
  separator: i32;
  outer: i32;
  numbered: i32;
}

const OP_SIZE = i32(offsetof<Op>());
const QUOTE: u8 = 0x22;
/** By level: the frame at hand, or 0 in the row of a record without occurrences; and its number. */
const FRAMES = memory.data(16);
const NUMBERS = memory.data(16);

let bytes: usize = 0;
/** What `translate` made of the bytes, and with which alphabet. */
let translated: usize = 0;
let mainAlphabet: usize = 0;
let index: usize = 0;
let frames: usize = 0;
/** Each record's key as a length and up to 15 digits. */
let keys: usize = 0;
let record = 0;
let rows = 0;

export function setBatch(
  input: usize,
  translation: usize,
  alphabet: usize,
  slots: usize,
  recordFrames: usize,
  keyDigits: usize,
): void {
  bytes = input;
  translated = translation;
  mainAlphabet = alphabet;
  index = slots;
  frames = recordFrames;
  keys = keyDigits;
}

/** Turns the keys into digits, once for all tables. They are doubles at `from`. */
export function setKeys(from: usize, records: i32): void {
  for (let i = 0; i < records; i++) {
    const own = keys + (i << 4);
    const key = u64(load<f64>(from + (i << 3)));
    store<u8>(own, u8((key >>> 32 ? writeInteger(key, false, 0, own + 1) : writeWhole(u32(key), own + 1)) - own - 1));
  }
}

/** For each record, `marks` gets the bytes and the rows up to its end. */
export function writeTable(ops: usize, count: i32, records: i32, marks: usize, output: usize): void {
  let at = output;
  rows = 0;
  for (record = 0; record < records; record++) {
    store<usize>(FRAMES, index + (load<i32>(frames + (record << 2)) << 2));
    at = run(ops, ops + count * OP_SIZE, at);
    store<u32>(marks + (record << 3), u32(at - output));
    store<i32>(marks + (record << 3), rows, 4);
  }
}

function run(first: usize, last: usize, at: usize): usize {
  for (let next = first; next < last; next += OP_SIZE) {
    const op = changetype<Op>(next);
    reach(at + op.beforeLength);
    v128.store(at, v128.load(op.before));
    if (op.beforeLength > 16) memory.copy(at, op.before, op.beforeLength);
    at += op.beforeLength;
    const frame = load<usize>(FRAMES + (op.level << 2));
    const kind = op.kind;
    const slot = frame + op.slot;
    if (kind <= OpKind.General) at = frame === 0 ? writeAbsent(op, at) : inline.always(writeValue(op, slot, at));
    else if (kind === OpKind.Key) {
      v128.store(at, v128.load(keys + (record << 4), 1));
      at += load<u8>(keys + (record << 4));
    } else if (kind === OpKind.Index)
      at = frame === 0 ? writeAbsent(op, at) : writeWhole(load<u32>(NUMBERS + (op.level << 2)), at);
    else if (kind === OpKind.Loop) {
      at = loop(op, frame, at);
      next += op.body * OP_SIZE;
    } else rows += i32(kind === OpKind.EndOfRow);
  }
  return at;
}

function loop(op: Op, frame: usize, at: usize): usize {
  const body = changetype<usize>(op) + OP_SIZE;
  const count = frame === 0 ? 0 : load<i32>(frame + op.slot, 4);
  const level = op.inner << 2;
  if (count === 0 && op.outer) {
    store<usize>(FRAMES + level, 0);
    return run(body, body + op.body * OP_SIZE, at);
  }
  const first = index + (load<i32>(frame + op.slot) << 2);
  for (let position = 0; position < count; position++) {
    store<u8>(at, u8(op.separator));
    at += usize(position > 0 && op.separator !== 0);
    store<usize>(FRAMES + level, first + usize(position) * op.size);
    store<i32>(NUMBERS + level, op.numbered ? load<i32>(first - ((position + 1) << 2)) : position + 1);
    at = run(body, body + op.body * OP_SIZE, at);
  }
  return at;
}

function writeWhole(value: u32, at: usize): usize {
  if (value < 10) {
    store<u8>(at, u8(0x30 + value));
    return at + 1;
  }
  let width = 1;
  for (let rest = value; rest > 9; rest /= 10) width++;
  return writeFixed(value, width, at);
}

function writeAbsent(op: Op, at: usize): usize {
  store<i32>(at, op.absent);
  return at + op.absentLength;
}

function writeValue(op: Op, slot: usize, at: usize): usize {
  const start = load<i32>(slot);
  const length = load<i32>(slot, 4);
  if (length < 0 || (op.emptyIsNull && isEmpty(op, bytes + start, length))) return writeAbsent(op, at);
  let end: usize = 0;
  if (op.kind === OpKind.Text) end = inline.always(writeText(op, start, length, at));
  else if (op.kind !== OpKind.General) end = writeNumber(op, bytes + start, length, at);
  return end !== 0
    ? end
    : general(changetype<usize>(op), record, load<i32>(NUMBERS, 4), load<i32>(NUMBERS, 8), start, length, at);
}

/** Whether a value is empty cannot be foretold, so that is settled without a branch. */
function writeText(op: Op, start: i32, stored: i32, at: usize): usize {
  const value = bytes + start;
  const padded = i32(i32(load<u8>(value + stored - 1)) === op.blank);
  let length = stored - (padded & i32(stored === 1));
  if (padded & i32(stored > 1)) length = trimmed(value, stored, op.blank);
  const text = translated + start;
  if (op.alphabet !== mainAlphabet) {
    if (length > 0) return writeSpecial(op.alphabet, value, length, op.quoted !== 0, at);
  } else if (inline.always(specialsOf(text, length)) | (length >>> 5))
    return writeTranslated(op.alphabet, value, text, length, op.quoted !== 0, at);
  store<u8>(at, QUOTE);
  const first = at + op.quoted;
  const end = inline.always(copy32(text, first)) + length;
  store<u8>(end, QUOTE);
  const isEmpty = i32(length === 0);
  store<i32>(at + (isEmpty ^ 1) * 64, op.empty);
  return end + op.quoted + isEmpty * (op.emptyLength - op.quoted * 2);
}

function writeNumber(op: Op, value: usize, length: i32, at: usize): usize {
  const first = at + op.quoted;
  const scale = op.scale;
  let end: usize;
  if (op.kind === OpKind.Packed) end = inline.always(writePacked(value, length, scale, first));
  else if (op.kind === OpKind.Zoned) end = writeZoned(value, length, scale, first);
  else {
    const unsigned = readBinary(value, length, op.little !== 0);
    const unused = u64(64 - op.signedLength * 8);
    const signed = op.signedLength ? i64(unsigned << unused) >> i64(unused) : 0;
    end = writeInteger(signed < 0 ? u64(-signed) : unsigned, signed < 0, scale, first);
  }
  if (op.calendar !== Calendar.None) {
    if (load<u8>(first) === 0x30) return writeAbsent(op, at);
    if ((end = rewriteAsDate(op.calendar, first, end)) === 0) return 0;
  }
  if (op.quoted) store<u8>(at, QUOTE);
  store<u8>(end, QUOTE);
  return end + op.quoted;
}

/** Whatever the field's format, its digits have just been written. */
function rewriteAsDate(calendar: Calendar, first: usize, end: usize): usize {
  if (load<u8>(first) === 0x2d || end - first > 14) return 0;
  let value: u64 = 0;
  for (let digit = first; digit < end; digit++) value = value * 10 + (load<u8>(digit) & 15);
  if (calendar === Calendar.NaturalDate) return writeNaturalDate(value, first);
  if (calendar === Calendar.NaturalTime) return writeNaturalTime(value, first);
  return calendar === Calendar.Date ? writeDate(value, first) : writeDateTime(value, first);
}
