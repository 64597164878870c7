// Text as UTF-8, quoted and escaped. An alphabet, which stages/tuned/alphabet.ts writes, says what each byte becomes:
// 256 bytes that each are the ASCII to write or 80 for a special one, then 256 entries of eight bytes.

const QUOTE: u8 = 0x22;
/** In an entry, after six bytes to write: their number, or 0 if the value is for the general path; and whether it needs quotes. */
const SIZE = 6;
const NEEDS_QUOTES = 7;

export const WIDEST_CHARACTER = 6;

/** Makes 128 KiB that translate two bytes at once. */
export function pairsOf(alphabet: usize, pairs: usize): void {
  for (let second: usize = 0; second < 256; second++) {
    const high = i16x8.splat(i16(load<u8>(alphabet + second)) << 8);
    for (let first: usize = 0; first < 256; first += 8)
      v128.store(pairs + (second << 9) + (first << 1), v128.or(v128.load8x8_u(alphabet + first), high));
  }
}

/** Translates a whole batch at once, numbers and all. That is cheaper than finding its text first. */
export function translate(pairs: usize, from: usize, length: usize, to: usize): void {
  for (const end = from + length; from < end; from += 16, to += 16) {
    let part = v128.load16_splat(pairAt(pairs, load<u16>(from)));
    part = v128.load16_lane(pairAt(pairs, load<u16>(from, 2)), part, 1);
    part = v128.load16_lane(pairAt(pairs, load<u16>(from, 4)), part, 2);
    part = v128.load16_lane(pairAt(pairs, load<u16>(from, 6)), part, 3);
    part = v128.load16_lane(pairAt(pairs, load<u16>(from, 8)), part, 4);
    part = v128.load16_lane(pairAt(pairs, load<u16>(from, 10)), part, 5);
    part = v128.load16_lane(pairAt(pairs, load<u16>(from, 12)), part, 6);
    part = v128.load16_lane(pairAt(pairs, load<u16>(from, 14)), part, 7);
    v128.store(to, part);
  }
}

function pairAt(pairs: usize, two: usize): usize {
  return pairs + (two << 1);
}

/** The length without trailing blanks. */
export function trimmed(value: usize, length: i32, blank: i32): i32 {
  for (; length > 0; length -= 16) {
    const others = i8x16.bitmask(i8x16.ne(v128.load(value + length - 16), i8x16.splat(i8(blank))));
    if (others !== 0) return max(length - (clz(others) - 16), 0);
  }
  return 0;
}

/** A bit for each special character among the first 32 of translated text. */
export function specialsOf(translated: usize, length: i32): u32 {
  const all = u32(i8x16.bitmask(v128.load(translated))) | (u32(i8x16.bitmask(v128.load(translated, 16))) << 16);
  return all & u32((u64(1) << u64(min(length, 32))) - 1);
}

export function copy32(from: usize, to: usize): usize {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
  return to;
}

/** As `writeSpecial`, from the translation: what lies between two special characters is copied at once. */
export function writeTranslated(
  alphabet: usize,
  value: usize,
  translated: usize,
  length: i32,
  quoted: bool,
  at: usize,
): usize {
  const entries = alphabet + 256;
  for (let done = 0; done < length && !quoted; done += 32) {
    for (let left = specialsOf(translated + done, length - done); left !== 0; left &= left - 1)
      quoted = bool(i32(quoted) | load<u8>(entries + (usize(load<u8>(value + done + ctz(left))) << 3), NEEDS_QUOTES));
  }
  store<u8>(at, QUOTE);
  at += usize(quoted);
  for (let done = 0; done < length; done += 32) {
    let from = done;
    for (let left = specialsOf(translated + done, length - done); left !== 0; left &= left - 1) {
      const special = done + i32(ctz(left));
      const entry = entries + (usize(load<u8>(value + special)) << 3);
      if (load<u8>(entry, SIZE) === 0) return 0;
      at = copy32(translated + from, at) + special - from;
      store<u64>(at, load<u64>(entry));
      at += load<u8>(entry, SIZE);
      from = special + 1;
    }
    at = copy32(translated + from, at) + min(length, done + 32) - from;
  }
  store<u8>(at, QUOTE);
  return at + usize(quoted);
}

/** Answers 0 for a value that it leaves to the general path. */
export function writeSpecial(alphabet: usize, value: usize, length: i32, quoted: bool, at: usize): usize {
  const entries = alphabet + 256;
  for (let i = 0; i < length && !quoted; i++)
    quoted = load<bool>(entries + (usize(load<u8>(value + i)) << 3), NEEDS_QUOTES);
  store<u8>(at, QUOTE);
  at += usize(quoted);
  for (let i = 0; i < length; i++) {
    const entry = entries + (usize(load<u8>(value + i)) << 3);
    if (load<u8>(entry, SIZE) === 0) return 0;
    store<u64>(at, load<u64>(entry));
    at += load<u8>(entry, SIZE);
  }
  store<u8>(at, QUOTE);
  return at + usize(quoted);
}
