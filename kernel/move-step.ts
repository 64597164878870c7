import { MoveKind } from './contract';
import { Emptiness } from './values';

/** An item of the FDT, as stages/tuned/build.ts writes it. The members of a periodic group follow it. */
export class MoveStep extends Emptiness {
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
  /** How many steps, from this one on, are for `moveUsual`; and the most bytes that it takes of this one's value. */
  run: i32;
  longest: i32;
}

export const MOVE_STEP_SIZE = i32(offsetof<MoveStep>());
