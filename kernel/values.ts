// What the scanner and the writer both ask of a stored value.

/** Of a field, as stages/tuned/structs.ts writes it. */
export class Emptiness {
  /** For the bytes of a number, and for its last: the bits that hold digits. Both are 0 for text. */
  mask: i32;
  lastMask: i32;
  /** For text, two bytes of blanks; -1 if only a value without bytes is empty. */
  blanks: i32;
}

/** Whether a value is blank or zero. */
export function isEmpty(rule: Emptiness, value: usize, length: i32): bool {
  if (length <= 0) return true;
  if (rule.mask === 0) {
    if (rule.blanks < 0) return false;
    for (let i = 0; i < length; i++) if (load<u8>(value + i) !== u8(rule.blanks >> ((i & 1) << 3))) return false;
    return true;
  }
  if (load<u8>(value + length - 1) & rule.lastMask) return false;
  for (let i = 0; i < length - 1; i++) if (load<u8>(value + i) & rule.mask) return false;
  return true;
}

/** B or D. */
export function isMinus(sign: i32): bool {
  return bool((0x2800 >> sign) & 1);
}

/** Of a zoned number's last byte. Its zone is B or D, or 7 in ASCII. */
export function isZonedMinus(last: i32): bool {
  return bool((0x2880 >> (last >> 4)) & 1);
}
