// Writes the tables of a batch as CSV or JSON, by a program that stages/tuned/program.ts makes from their columns.
//
// It works on a tile of rows at a time, and takes it through the program column by column. So what an op is to do is
// looked up once for many values, and each kind of value has a small loop of its own.
import { writeCell } from './cell';
import { fixedColumn, Form, indexColumn, keyColumn, numberColumn, SMALL, textColumn } from './columns';
import { OpKind } from './contract';
import { digitsOfInteger, writeAligned } from './digits';
import { Calendar, Op, OP_SIZE } from './op';
import { allocate, beginHeap, frameOf, mainAlphabet, numberOf, room, Row, ROW_SIZE, Text } from './rows';

/** Rows, with their values and their text, that fit the processor's first cache. */
const TILE: usize = 64;
/** A tile each for records, for their occurrences, and for the values of an MU in a PE. */
const DEPTHS: usize = 3;
const TILE_SIZE = TILE * ROW_SIZE;
const ROWS = memory.data(i32(DEPTHS * TILE_SIZE), 64);
const UNUSUAL = memory.data(i32(TILE + 1) * 4);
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
  return inline.always(writeAligned(inline.always(digitsOfInteger(number)), false, 0, 0, at));
}

export function write(ops: usize, count: i32, frames: usize, records: i32): void {
  for (let record = 0; record < records;) {
    let row = ROWS;
    for (let line = lines; row < ROWS + TILE_SIZE && record < records; row += ROW_SIZE, line += stride, record++) {
      const own = newRow(row, line);
      own.recordFrame = index + (load<i32>(frames + (record << 2)) << 2);
      own.record = record;
    }
    run(ops, ops + count * OP_SIZE, ROWS, row);
  }
}

function newRow(address: usize, line: usize): Row {
  const row = changetype<Row>(address);
  row.begin = row.at = line;
  row.limit = line + spare;
  return row;
}

/** Takes the rows from `first` to `last` through the ops from `next` to `end`. */
function run(next: usize, end: usize, first: usize, last: usize): void {
  for (; next < end; next += OP_SIZE) {
    const op = changetype<Op>(next);
    if (op.kind === OpKind.Key) keyColumn(op, keys, first, last);
    else if (op.kind === OpKind.Fixed) fixedColumn(op, first, last, UNUSUAL);
    else if (op.kind === OpKind.EndOfRow) endRows(op, first, last);
    else if (op.kind === OpKind.Loop) {
      if (op.beforeLength > 0) fixedColumn(op, first, last, UNUSUAL);
      loop(op, first, last);
      next += op.body * OP_SIZE;
    } else {
      const listed = usualValues(op, first, last);
      for (let entry = UNUSUAL; entry < listed; entry += 4) writeCell(op, load<Row>(entry));
    }
  }
}

function usualValues(op: Op, first: usize, last: usize): usize {
  const kind = op.kind;
  if (kind === OpKind.Index) return indexColumn(op, SMALL_NUMBERS, first, last, UNUSUAL);
  if (kind === OpKind.Text && op.alphabet === mainAlphabet) return textColumn(op, first, last, UNUSUAL);
  if (kind === OpKind.Text || kind === OpKind.General || op.calendar !== Calendar.None || op.scale > 15)
    return fixedColumn(op, first, last, UNUSUAL);
  const form = kind === OpKind.Packed ? Form.Packed : kind === OpKind.Zoned ? Form.Zoned : Form.Binary;
  return numberColumn(form, op, first, last, UNUSUAL);
}

/** Fills the next tile with a row for each occurrence, and runs the loop's body whenever it is full. */
function loop(op: Op, first: usize, last: usize): void {
  const body = changetype<usize>(op) + OP_SIZE;
  const tile = first + TILE_SIZE;
  const firstLine = lines + ((tile - ROWS) / ROW_SIZE) * stride;
  let row = tile;
  let line = firstLine;
  for (let parent = first; parent < last; parent += ROW_SIZE) {
    const pair = load<usize>(frameOf(parent, op.level)) + op.slot;
    const count = load<i32>(pair, 4);
    const frames = count > 0 ? index + (load<i32>(pair) << 2) : nulls;
    for (let position = 0; position < max(count, op.outer); position++) {
      const own = newRow(row, line);
      own.link = parent;
      v128.store(frameOf(row, 0), v128.load(frameOf(parent, 0)));
      own.occurrenceNumber = changetype<Row>(parent).occurrenceNumber;
      store<usize>(frameOf(row, op.inner), frames + usize(position) * op.size);
      store<i32>(
        numberOf(row, op.inner),
        count <= 0 ? 0 : op.numbered ? load<i32>(frames - ((position + 1) << 2)) : position + 1,
      );
      store<u8>(line, u8(op.separator));
      own.at += usize(position > 0 && op.separator !== 0);
      line += stride;
      if ((row += ROW_SIZE) < tile + TILE_SIZE) continue;
      run(body, body + op.body * OP_SIZE, tile, row);
      row = tile;
      line = firstLine;
    }
  }
  if (row > tile) run(body, body + op.body * OP_SIZE, tile, row);
}

function endRows(op: Op, first: usize, last: usize): void {
  fixedColumn(op, first, last, UNUSUAL);
  const file: usize = op.file === 0 ? 0 : files + (op.file - 1) * offsetof<Text>();
  if (file !== 0) changetype<Text>(file).link += (last - first) / ROW_SIZE;
  while ((first = appendRows(file, first, last)) < last) {
    const row = changetype<Row>(first);
    room(changetype<Text>(file !== 0 ? file : row.link), row.at - row.begin);
  }
}

/** Stops at a row for which there is no room. */
export function appendRows(file: usize, first: usize, last: usize): usize {
  for (; first < last; first += ROW_SIZE) {
    const row = changetype<Row>(first);
    const owner = changetype<Text>(select(file, row.link, file));
    let from = row.begin;
    let to = owner.at;
    const end = to + row.at - from;
    if (end > owner.limit) break;
    do {
      v128.store(to, v128.load(from));
      v128.store(to, v128.load(from, 16), 16);
      from += 32;
    } while ((to += 32) < end);
    owner.at = end;
  }
  return first;
}
