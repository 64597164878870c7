// Writes the tables of a batch as CSV or JSON, by a program that stages/tuned/program.ts makes from their columns.
//
// It works on a tile of rows at a time, and takes it through the program column by column. So what an op is to do is
// looked up once for many values, and each kind of value has a small loop of its own.
import { writeCell } from './cell';
import {
  binaryColumn,
  fixedColumn,
  indexColumn,
  keyColumn,
  packedColumn,
  SMALL,
  textColumn,
  tightTextColumn,
  wholePackedColumn,
  zonedColumn,
} from './columns';
import { OpKind } from './contract';
import { digitsOfInteger, writeAligned } from './digits';
import { held } from './memory';
import { Calendar, Op, OP_SIZE } from './op';
import { allocate, beginHeap, frameOf, mainAlphabet, numberOf, room, ROW_SIZE, rowAt, Text } from './rows';

/** Rows, with their values and their text, that fit the processor's first cache. A bit for each must fit a word. */
const TILE: usize = 64;
/** A tile each for records, for their occurrences, and for the values of an MU in a PE. */
const DEPTHS: usize = 3;
const TILE_SIZE = TILE * ROW_SIZE;
const ROWS = memory.data(i32(DEPTHS * TILE_SIZE), 64);

const SMALL_NUMBERS = memory.data(SMALL * 8 + 32);

let index: usize = 0;
let keys: usize = 0;
let files: usize = 0;
/** A frame of nulls, for the row of a record without occurrences. */
let nulls: usize = 0;
/** Where the text of the rows is, and the bytes from one to the next. */
let lines: usize = 0;
let stride: usize = 0;
let spare: usize = 0;

/** `usual` is the most that a row's fixed text and usual values take. From `heap` on, memory is the kernel's. */
export function beginWrite(slots: usize, texts: usize, nullFrame: usize, usual: usize, heap: usize): void {
  index = slots;
  files = texts;
  nulls = nullFrame;
  beginHeap(heap, usual);
  spare = usual + 512;
  // An odd number of cache lines, so that the rows do not compete for the same few.
  stride = ((spare + usual + 64) & ~63) | 64;
  lines = allocate(DEPTHS * TILE * stride);
  if (load<u8>(SMALL_NUMBERS, 7) === 0)
    for (let number = 0; number < SMALL; number++) {
      const entry = SMALL_NUMBERS + (number << 3);
      store<u8>(entry, u8(writeWhole(number, entry) - entry), 7);
    }
}

/** Turns the records' keys into digits, once for all tables. They are doubles at `from`. */
export function setKeys(from: usize, records: i32): void {
  keys = allocate((records + 2) << 4);
  for (let record = 0; record < records; record++) {
    const key = keys + (record << 4);
    store<u8>(key, u8(inline.always(writeWhole(i64(load<f64>(from + (record << 3))), key + 1)) - key - 1));
  }
}

function writeWhole(number: u64, at: usize): usize {
  const zeros = i8x16.splat(0x30);
  const text = v128.or(inline.always(digitsOfInteger(number)), zeros);
  return inline.always(writeAligned(text, zeros, 0, 0, 0, at));
}

export function write(ops: usize, count: i32, frames: usize, records: i32): void {
  for (let record = 0; record < records;) {
    let row = ROWS;
    for (let line = lines; row < ROWS + TILE_SIZE && record < records; row += ROW_SIZE, line += stride, record++) {
      const own = rowAt(row);
      own.begin = own.at = line;
      own.limit = line + spare;
      own.recordFrame = index + (load<i32>(frames + (record << 2)) << 2);
      own.record = record;
    }
    run(ops, ops + count * OP_SIZE, ROWS, row);
  }
}

/** Takes the rows from `first` to `last` through the ops from `next` to `end`. */
function run(next: usize, end: usize, first: usize, last: usize): void {
  for (; next < end; next += OP_SIZE) {
    const op = changetype<Op>(next);
    if (op.kind === OpKind.Key) keyColumn(op, keys, first, last);
    else if (op.kind === OpKind.Fixed) fixedColumn(op, first, last);
    else if (op.kind === OpKind.EndOfRow) endRows(op, first, last);
    else if (op.kind === OpKind.Loop) {
      if (op.beforeLength > 0) fixedColumn(op, first, last);
      loop(op, first, last);
      next += op.body * OP_SIZE;
    } else {
      for (let unusual = usualValues(op, first, last); unusual !== 0; unusual &= unusual - 1)
        writeCell(op, rowAt(last - (usize(ctz(unusual)) + 1) * ROW_SIZE));
    }
  }
}

function usualValues(op: Op, first: usize, last: usize): u64 {
  const kind = op.kind;
  if (kind === OpKind.Index) return indexColumn(op, SMALL_NUMBERS, first, last);
  if (kind === OpKind.Text && op.alphabet === mainAlphabet)
    return op.padded | op.least ? textColumn(op, first, last) : tightTextColumn(op, first, last);
  if (op.calendar === Calendar.None && op.scale <= 15) {
    if (kind === OpKind.Packed)
      return op.scale | op.quoted | op.emptyIsNull ? packedColumn(op, first, last) : wholePackedColumn(op, first, last);
    if (kind === OpKind.Zoned) return zonedColumn(op, first, last);
    if (kind === OpKind.Binary) return binaryColumn(op, first, last);
  }
  fixedColumn(op, first, last);
  return u64.MAX_VALUE >>> u64(64 - (last - first) / ROW_SIZE);
}

/** Where `fillTile` is to go on: at this row's occurrence. */
let nextParent: usize = 0;
let nextPosition = 0;

/** Runs the loop's body on the next tile, with a row for each occurrence. */
function loop(op: Op, first: usize, last: usize): void {
  const body = changetype<usize>(op) + OP_SIZE;
  const tile = first + TILE_SIZE;
  for (let parent = first, position = 0; parent < last;) {
    const end = fillTile(op, parent, position, last, tile);
    parent = nextParent;
    position = nextPosition;
    if (end === tile) break;
    if (op.outer | op.numbered | op.separator) adjustTile(op, tile, end);
    run(body, body + op.body * OP_SIZE, tile, end);
  }
}

/** Answers where the new rows end. */
export function fillTile(op: Op, parent: usize, position: i32, last: usize, row: usize): usize {
  const full = row + TILE_SIZE;
  const line = lines + ((row - ROWS) / ROW_SIZE) * stride;
  const place = frameOf(0, op.level);
  // A row is three vectors, for its text, its frames and its numbers. These mark the lanes of the loop's level.
  const own = held(i32x4(0, -i32(op.inner === 1), -i32(op.inner === 2), 0));
  const ownNumber = held(i32x4(-i32(op.inner === 1), -i32(op.inner === 2), 0, 0));
  const nextText = held(i32x4(i32(stride), i32(stride), i32(stride), 0));
  const nextFrame = held(v128.and(i32x4.splat(i32(op.size)), own));
  let text = i32x4(i32(line), i32(line), i32(line + spare), 0);
  for (; parent < last; parent += ROW_SIZE, position = 0) {
    const pair = load<usize>(parent + place) + op.slot;
    const count = max(load<i32>(pair, 4), op.outer);
    const frame = index + (load<i32>(pair) << 2) + usize(position) * op.size;
    let frames = v128.bitselect(i32x4.splat(i32(frame)), v128.load(parent, 16), own);
    let numbers = v128.bitselect(i32x4.splat(position), v128.load(parent, 32), ownNumber);
    text = i32x4.replace_lane(text, 3, i32(parent));
    for (; position < count && row < full; position++, row += ROW_SIZE) {
      v128.store(row, text);
      v128.store(row, frames, 16);
      v128.store(row, (numbers = i32x4.sub(numbers, ownNumber)), 32);
      text = i32x4.add(text, nextText);
      frames = i32x4.add(frames, nextFrame);
    }
    if (position < count) break;
  }
  nextParent = parent;
  nextPosition = position;
  return row;
}

/** Gives the new rows their separators, the numbers that they had before a filter, or nulls if they are for no occurrence. */
function adjustTile(op: Op, first: usize, last: usize): void {
  for (let row = first; row < last; row += ROW_SIZE) {
    const own = rowAt(row);
    const place = numberOf(row, op.inner);
    const number = load<i32>(place);
    store<u8>(own.at, u8(op.separator));
    own.at += usize(number > 1) & usize(op.separator !== 0);
    if ((op.outer | op.numbered) === 0) continue;
    const pair = load<usize>(frameOf(own.link, op.level)) + op.slot;
    if (load<i32>(pair, 4) <= 0) {
      store<usize>(frameOf(row, op.inner), nulls);
      store<i32>(place, 0);
    } else if (op.numbered) store<i32>(place, load<i32>(index + ((load<i32>(pair) - number) << 2)));
  }
}

function endRows(op: Op, first: usize, last: usize): void {
  const file: usize = op.file === 0 ? 0 : files + (op.file - 1) * offsetof<Text>();
  if (file !== 0) changetype<Text>(file).link += (last - first) / ROW_SIZE;
  while ((first = appendRows(op, file, first, last)) < last) {
    const row = rowAt(first);
    room(changetype<Text>(file !== 0 ? file : row.link), row.at - row.begin + op.beforeLength);
  }
}

/** Stops at a row for which there is no room. */
export function appendRows(op: Op, file: usize, first: usize, last: usize): usize {
  const before = v128.load(op.before);
  const length = op.beforeLength;
  for (; first < last; first += ROW_SIZE) {
    const row = rowAt(first);
    const owner = changetype<Text>(select(file, row.link, file));
    let from = row.begin;
    let to = owner.at;
    const end = to + row.at - from;
    if (end + length > owner.limit) break;
    do {
      v128.store(to, v128.load(from));
      v128.store(to, v128.load(from, 16), 16);
      from += 32;
    } while ((to += 32) < end);
    v128.store(end, before);
    owner.at = end + length;
  }
  return first;
}
