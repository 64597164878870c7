// Walks records and fills the value index, as the scanners in adabas/records do. It takes the usual forms only: at
// anything else, a fault included, it gives the record up, and those scanners have the last word on it.
//
// It walks a tile of records side by side, field by field. So no record waits for the length of its own last value, and
// four at a time can be read by vector instructions.
import { bytes, checkValues, countSize, firstUnsound, readEach, readFours, readLists } from './fields';
import { AT, END, FRAME, giveUp, LEFT, OCCURRENCES, ORIGIN, RECORDS, SKIP, TILE } from './lanes';
import { reach } from './memory';
import { Step, STEP_SIZE, vanishes } from './step';
import { PAIR, PERIODIC, SINGLE } from './walk';

/** Beyond so many bytes of the index, a record with a periodic group is given up. */
const MOST: u64 = 1 << 26;

let index: usize = 0;
let top: usize = 0;
/** Of the batch. Each value of an MU has at least one. */
let size: usize = 0;

/** Sets each record's frame, or -1 for one that was given up. Answers the numbers in the index. */
export function scan(
  steps: usize,
  items: i32,
  records: i32,
  starts: usize,
  ends: usize,
  frames: usize,
  length: usize,
  output: usize,
): i32 {
  index = top = output;
  size = length;
  for (let left = usize(records) << 2; left > 0;) {
    const span = min(left, TILE * 4);
    memory.copy(RECORDS + AT, starts, span);
    memory.copy(RECORDS + END, ends, span);
    memory.fill(RECORDS + SKIP, 0, span);
    for (let lane = RECORDS; lane < RECORDS + span; lane += 4, top += items * PAIR) store<usize>(lane, top, FRAME);
    reach(top);
    fields(steps, items, RECORDS, RECORDS + span);
    for (let lane = RECORDS; lane < RECORDS + span; lane += 4, frames += 4) {
      const sound = load<i32>(lane, AT) === load<i32>(lane, END) && load<i32>(lane, SKIP) === 0;
      store<i32>(frames, sound ? positionOf(load<usize>(lane, FRAME)) : -1);
    }
    starts += span;
    ends += span;
    left -= span;
  }
  return positionOf(top);
}

function positionOf(address: usize): i32 {
  return i32((address - index) >>> 2);
}

function fields(steps: usize, count: i32, first: usize, last: usize): void {
  for (let slot: usize = 0; slot < usize(count * PAIR); slot += PAIR) {
    const step = changetype<Step>(steps);
    steps += (1 + step.members) * STEP_SIZE;
    if (countSize > 0) readEach(step, slot, first, last);
    else
      for (let lane = first; (lane = readFours(step, slot, lane, last)) < last; lane += 16)
        readEach(step, slot, lane, min(lane + 16, last));
    if (step.shape === SINGLE) {
      if (step.check) checkValues(step, slot, first, last);
      continue;
    }
    if (step.shape === PERIODIC) occurrences(step, slot, last);
    else lists(step, slot, first, last);
    if (step.suppressed) dropLoneEmpties(step, slot, first, last);
  }
}

function lists(step: Step, slot: usize, first: usize, last: usize): void {
  const begin = top;
  reach(top + size * PAIR);
  top = readLists(step, slot, first, last, index, top);
  if (!step.check) return;
  for (let pair = begin, lane = first; (pair = firstUnsound(step, pair, top)) < top; pair += PAIR) {
    while (lane + 4 < last && load<i32>(load<usize>(lane, FRAME + 4) + slot) <= positionOf(pair)) lane += 4;
    giveUp(lane);
  }
}

/** Takes the first occurrence of all records that have one, then the second, and so on. */
function occurrences(step: Step, slot: usize, lastRecord: usize): void {
  let last = beginOccurrences(step.members * PAIR, slot, lastRecord);
  reach(top);
  while (last > OCCURRENCES) {
    fields(changetype<usize>(step) + STEP_SIZE, step.members, OCCURRENCES, last);
    last = nextOccurrences(step.members * PAIR, last);
  }
}

/** Gives each record that has occurrences their frames and a lane. Answers where those lanes end. */
export function beginOccurrences(frameSize: usize, slot: usize, lastRecord: usize): usize {
  let lane = OCCURRENCES;
  let frame = top;
  for (let record = RECORDS; record < lastRecord; record += 4) {
    const pair = load<usize>(record, FRAME) + slot;
    const at = load<i32>(record, AT);
    const end = load<i32>(record, END);
    let count = load<i32>(pair, 4);
    // A count is believed only as far as the bytes could bear it out.
    if (count > max(end - at, 0) * 63 || u64(frame - index) + u64(count) * frameSize > MOST) {
      giveUp(record);
      store<i32>(pair, (count = 0), 4);
    }
    store<i32>(pair, positionOf(frame));
    inline.always(setLane(lane, at, end, 0, frame, count, record));
    frame += usize(count) * frameSize;
    lane += usize(count > 0) << 2;
  }
  top = frame;
  return lane;
}

/** Moves each lane to its next occurrence, and leaves out those that have none. */
export function nextOccurrences(frameSize: usize, last: usize): usize {
  let kept = OCCURRENCES;
  for (let lane = OCCURRENCES; lane < last; lane += 4) {
    const at = load<i32>(lane, AT);
    const end = load<i32>(lane, END);
    const skip = load<i32>(lane, SKIP);
    const record = load<usize>(lane, ORIGIN);
    let left = load<i32>(lane, LEFT) - 1;
    store<i32>(record, at, AT);
    store<i32>(record, skip, SKIP);
    if (at > end || (at === end && skip === 0 && left > 0)) {
      giveUp(record);
      left = 0;
    }
    inline.always(setLane(kept, at, end, skip, load<usize>(lane, FRAME) + frameSize, left, record));
    kept += usize(left > 0) << 2;
  }
  return kept;
}

function setLane(lane: usize, at: i32, end: i32, skip: i32, frame: usize, left: i32, record: usize): void {
  store<i32>(lane, at, AT);
  store<i32>(lane, end, END);
  store<i32>(lane, skip, SKIP);
  store<usize>(lane, frame, FRAME);
  store<i32>(lane, left, LEFT);
  store<usize>(lane, record, ORIGIN);
}

const LONE = memory.data(i32(TILE + 1) * 4);

/** DECOMPRESS writes one empty occurrence for none, and NU makes it vanish. */
export function dropLoneEmpties(step: Step, slot: usize, first: usize, last: usize): void {
  let end = LONE;
  for (let lane = first; lane < last; lane += 4) {
    const pair = load<usize>(lane, FRAME) + slot;
    store<usize>(end, pair);
    end += usize(load<i32>(pair, 4) === 1) << 2;
  }
  for (let entry = LONE; entry < end; entry += 4) {
    const pair = load<usize>(entry);
    if (inline.always(vanishes(step, index + (load<i32>(pair) << 2), bytes))) store<i32>(pair, 0, 4);
  }
}
