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
  /** The longest value, and the bits that the first byte of one that long cannot have. */
  longest: i32;
  unused: i32;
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

/** Of at most 8 bytes. The last half-byte, and no other, must be above 9. */
function isShortPacked(step: Step, at: usize, length: i32): bool {
  const word = load<u64>(at);
  const aboveNine = (word >>> 3) & ((word >>> 2) | (word >>> 1)) & 0x1111_1111_1111_1111;
  const tooLong = select<i32>(i32(word) & step.unused, 0, length === step.longest);
  return select<u64>(((aboveNine << u64(64 - length * 8)) ^ (1 << 56)) | u64(tooLong), 0, length) === 0;
}

/** Whether a packed or zoned number that is no longer than its field is sound. */
export function isSound(step: Step, at: usize, length: i32): bool {
  if (step.check === PACKED && length <= 8) return inline.always(isShortPacked(step, at, length));
  if (length === 0) return true;
  const bytes = v128.load(at);
  if (step.check === PACKED) {
    const high = i8x16.bitmask(i8x16.gt_u(bytes, i8x16.splat(i8(0x9f))));
    const low = i8x16.bitmask(i8x16.gt_u(v128.and(bytes, i8x16.splat(0x0f)), i8x16.splat(9)));
    const tooLong = length === step.longest && (load<u8>(at) & step.unused) !== 0;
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
