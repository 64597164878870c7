// An item of the FDT as scan.ts sees it, and what it asks of the item's values.
import { lanes } from './memory';
import { Emptiness, isEmpty } from './values';
import { PAIR, PERIODIC, SINGLE } from './walk';

/** As stages/tuned/scan.ts writes it. The members of a periodic group follow it. */
export class Step extends Emptiness {
  shape: i32;
  members: i32;
  /** Compressed, the greatest length or count that one byte gives. */
  usual: i32;
  /** Of a value that has no length before it; else 0. */
  length: i32;
  /** Decompressed, the bytes of that length. */
  prefix: i32;
  longest: i32;
  /** The length at which a packed value has a half-byte more than its field has digits; else 0. */
  full: i32;
  check: i32;
  /** The length of the field when it is not stored: 0, or NULL. */
  absent: i32;
  skippable: i32;
  suppressed: i32;
  indicator: i32;
}

export const STEP_SIZE = i32(offsetof<Step>());
const PACKED = 1;
const EBCDIC_ZONED = 2;

/** Whether all its values are for `isShortPacked`. */
export function hasShortPacked(step: Step): bool {
  return step.check === PACKED && step.longest <= 8;
}

/**
 * Of 0 to 8 bytes, or NULL. The last half-byte, and no other, must be above 9. A value of the length `full` must leave its
 * first half-byte unused.
 */
export function isShortPacked(at: usize, length: i32, full: i32): bool {
  const word = load<u64>(at);
  const aboveNine = (word >>> 3) & ((word >>> 2) | (word >>> 1)) & (u64.MAX_VALUE / 15);
  const wrong = ((aboveNine << u64(u32(-length << 3))) ^ (1 << 56)) | select<u64>(word & 0xf0, 0, length === full);
  return select<u64>(wrong, 0, length > 0) === 0;
}

/** Whether any packed or zoned number that is no longer than its field is sound. */
export function isSound(step: Step, at: usize, length: i32): bool {
  if (length <= 0) return true;
  const bytes = v128.load(at);
  if (step.check === PACKED) {
    const high = i8x16.bitmask(i8x16.gt_u(bytes, i8x16.splat(i8(0x9f))));
    const low = i8x16.bitmask(i8x16.gt_u(v128.and(bytes, i8x16.splat(0x0f)), i8x16.splat(9)));
    const tooLong = length === step.full && load<u8>(at) > 0x0f;
    return ((high | (low ^ (1 << (length - 1)))) & lanes(length)) === 0 && !tooLong;
  }
  const ebcdic = step.check === EBCDIC_ZONED;
  const zero = i8x16.splat(ebcdic ? i8(0xf0) : 0x30);
  const others =
    i8x16.bitmask(i8x16.gt_u(i8x16.sub(bytes, zero), i8x16.splat(9))) |
    (i8x16.bitmask(i8x16.gt_u(i8x16.sub(v128.load(at, 16), zero), i8x16.splat(9))) << 16);
  const last = i32(load<u8>(at + length - 1));
  return ctz(others) >= length - 1 && (last & 15) <= 9 && (ebcdic ? last >= 0xa0 : last >> 4 === 3 || last >> 4 === 7);
}

/** Whether an MU's value, or a PE's occurrence, is empty. `pair` is its place in the index. */
export function vanishes(step: Step, pair: usize, bytes: usize): bool {
  let next = changetype<usize>(step) + usize(step.shape === PERIODIC) * STEP_SIZE;
  for (const end = pair + max(step.members, 1) * PAIR; pair < end; pair += PAIR, next += STEP_SIZE) {
    const own = changetype<Step>(next);
    const second = load<i32>(pair, 4);
    if (
      own !== step && own.shape !== SINGLE ? second > 0 : !inline.always(isEmpty(own, bytes + load<i32>(pair), second))
    )
      return false;
  }
  return true;
}
