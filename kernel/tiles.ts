// Makes the rows of a tile, from records or from the occurrences of other rows, and appends them where they belong.
import { held } from './memory';
import { Op } from './op';
import { allocate, frameOf, numberOf, ROW_SIZE, rowAt, Text } from './rows';

/** Rows, with their values and their text, that fit the processor's first cache. A bit for each must fit a word. */
export const TILE: usize = 64;
/** A tile each for records, for their occurrences, and for the values of an MU in a PE. */
const DEPTHS: usize = 3;
export const TILE_SIZE = TILE * ROW_SIZE;
export const ROWS = memory.data(i32(DEPTHS * TILE_SIZE), 64);

let index: usize = 0;
/** A frame of nulls, for the row of a record without occurrences. */
let nulls: usize = 0;
/** Where the text of the rows is, and the bytes from one to the next. */
let lines: usize = 0;
let stride: usize = 0;
let spare: usize = 0;

/** Where `fillTile` is to go on: at this row's occurrence. */
export let nextParent: usize = 0;
export let nextPosition = 0;

export function beginTiles(slots: usize, nullFrame: usize, usual: usize): void {
  index = slots;
  nulls = nullFrame;
  spare = usual + 512;
  // An odd number of cache lines, so that the rows do not compete for the same few.
  stride = ((spare + usual + 64) & ~63) | 64;
  lines = allocate(DEPTHS * TILE * stride);
}

/** Fills the first tile with the records from `record` to `last`. Answers where its rows end. */
export function fillRecords(frames: usize, record: i32, last: i32): usize {
  let row = ROWS;
  for (let line = lines; record < last; row += ROW_SIZE, line += stride, record++) {
    const own = rowAt(row);
    own.begin = own.at = line;
    own.limit = line + spare;
    own.recordFrame = index + (load<i32>(frames + (record << 2)) << 2);
    own.record = record;
  }
  return row;
}

/** Fills the tile at `row` with the occurrences of the rows from `parent` to `last`. Answers where its rows end. */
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
export function adjustTile(op: Op, first: usize, last: usize): void {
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

/** Appends rows to the `file`, or with 0 to those that they are nested in. Stops at one for which there is no room. */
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
