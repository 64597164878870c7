// Builds decompressed records from the value index, as adabas/records/record-writer.ts does. It gives up a record that
// has a fault, and that writer then finds it.
import { GAP, LONGEST_USUAL_MOVE } from './contract';
import { reach } from './memory';
import { MOVE_STEP_SIZE, MoveStep } from './move-step';
import { moveAny, moveUsual, writeUnsigned } from './moves';
import { GIVEN_UP, PAIR, PERIODIC, SINGLE } from './walk';

let oldIndex: usize = 0;
let newIndex: usize = 0;
let top: usize = 0;
let indexEnd: usize = 0;
let countSize = 0;

export function setBuild(slots: usize, index: usize, room: usize, counts: i32): void {
  oldIndex = slots;
  newIndex = top = index;
  indexEnd = index + room;
  countSize = counts;
}

/** Replaces each frame by the new one, or by -1, and sets where each record ends. Answers the numbers in the new index. */
export function build(steps: usize, items: i32, records: i32, frames: usize, ends: usize, at: usize): i32 {
  const output = at;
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
  for (const last = from + count * PAIR; from < last && at !== GIVEN_UP;) {
    const step = changetype<MoveStep>(steps);
    const single = step.shape === SINGLE;
    const taken = single ? max(step.run, 1) : 1;
    at = single ? inline.always(values(step, MOVE_STEP_SIZE, taken, from, to, at)) : repetitions(step, from, to, at);
    steps += (taken + step.members) * MOVE_STEP_SIZE;
    from += taken * PAIR;
    to += taken * PAIR;
  }
  return at;
}

/** Moves a row of single fields, or with a `stride` of 0 the values of an MU. */
function values(step: MoveStep, stride: usize, count: i32, from: usize, to: usize, at: usize): usize {
  let next = changetype<usize>(step);
  const last = from + count * PAIR;
  if (step.run > 0 && count > 0) {
    reach(at + count * (LONGEST_USUAL_MOVE + 2));
    const end = moveUsual(next, stride, from, last, to, at);
    if (end !== GIVEN_UP) return end;
  }
  for (; from < last && at !== GIVEN_UP; from += PAIR, to += PAIR, next += stride)
    at = moveAny(changetype<MoveStep>(next), from, to, at);
  return at;
}

function repetitions(step: MoveStep, from: usize, to: usize, at: usize): usize {
  const count = load<i32>(from, 4);
  const size = max(step.members, 1) * PAIR;
  let old = oldIndex + (load<i32>(from) << 2);
  let own = top;
  top += count * size;
  if (top > indexEnd || count > (countSize === 1 ? 191 : 65_534)) return GIVEN_UP;
  store<i32>(to, i32((own - newIndex) >>> 2));
  store<i32>(to, count, 4);
  reach(at);
  writeUnsigned(count, countSize, at);
  at += countSize;
  if (step.shape !== PERIODIC) return inline.always(values(step, 0, count, old, own, at));
  for (let left = count; left > 0 && at !== GIVEN_UP; left--, old += size, own += size)
    at = fields(changetype<usize>(step) + MOVE_STEP_SIZE, step.members, old, own, at);
  return at;
}
