// Text as UTF-8, quoted and escaped. An alphabet, which stages/tuned/alphabet.ts writes, says what each byte becomes:
// 256 bytes that each are the ASCII to write or 80 for a special one, then 256 entries of eight bytes.
import { reach } from './memory';

const QUOTE: u8 = 0x22;
/** In an entry, after six bytes to write: their number, or 0 if the value is for the general path; and whether it needs quotes. */
const SIZE = 6;
const NEEDS_QUOTES = 7;

/** Translates a whole batch at once, numbers and all. That is cheaper than finding its text first. */
export function translate(alphabet: usize, from: usize, length: usize, to: usize): void {
  for (let done: usize = 0; done < length; done += 8) {
    const word = load<u64>(from + done);
    store<u32>(to + done, translateFour(alphabet, u32(word)));
    store<u32>(to + done, translateFour(alphabet, u32(word >>> 32)), 4);
  }
}

function translateFour(alphabet: usize, word: u32): u32 {
  return (
    u32(load<u8>(alphabet + (word & 0xff))) |
    (u32(load<u8>(alphabet + ((word >>> 8) & 0xff))) << 8) |
    (u32(load<u8>(alphabet + ((word >>> 16) & 0xff))) << 16) |
    (u32(load<u8>(alphabet + (word >>> 24))) << 24)
  );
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
  reach(at + length * SIZE);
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
  reach(at + length * SIZE);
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
