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
import { Calendar, Op, OP_SIZE } from './op';
import { allocate, beginHeap, mainAlphabet, room, ROW_SIZE, rowAt, Text } from './rows';
import {
  adjustTile,
  appendRows,
  beginTiles,
  fillRecords,
  fillTile,
  nextParent,
  nextPosition,
  ROWS,
  TILE,
  TILE_SIZE,
} from './tiles';

/** The digits of the usual indexes, as `indexColumn` takes them. */
const SMALL_NUMBERS = memory.data(SMALL * 8 + 32);

let keys: usize = 0;
let files: usize = 0;

/** `usual` is the most that a row's fixed text and usual values take. From `heap` on, memory is the kernel's. */
export function beginWrite(slots: usize, texts: usize, nullFrame: usize, usual: usize, heap: usize): void {
  files = texts;
  beginHeap(heap, usual);
  beginTiles(slots, nullFrame, usual);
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
  for (let record = 0; record < records; record += i32(TILE))
    run(ops, ops + count * OP_SIZE, ROWS, fillRecords(frames, record, min(record + i32(TILE), records)));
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

function endRows(op: Op, first: usize, last: usize): void {
  const file: usize = op.file === 0 ? 0 : files + (op.file - 1) * offsetof<Text>();
  if (file !== 0) changetype<Text>(file).link += (last - first) / ROW_SIZE;
  while ((first = appendRows(op, file, first, last)) < last) {
    const row = rowAt(first);
    room(changetype<Text>(file !== 0 ? file : row.link), row.at - row.begin + op.beforeLength);
  }
}
