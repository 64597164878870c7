// Text as UTF-8, quoted and escaped. An alphabet, which stages/tuned/alphabet.ts writes, says what each byte becomes:
// 256 bytes that each are the ASCII to write or 80 for a special one, then 256 entries of eight bytes.
import { lanes, reach } from './memory';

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

/** Copies translated text, and answers whether it had no special character. */
export function copyPlain(translated: usize, length: i32, at: usize): bool {
  let special = 0;
  for (let done = 0; done < length; done += 32) {
    const first = v128.load(translated + done);
    const second = v128.load(translated + done, 16);
    v128.store(at + done, first);
    v128.store(at + done, second, 16);
    special |=
      (i8x16.bitmask(first) & lanes(length - done)) | (i8x16.bitmask(second) & lanes(max(length - done - 16, 0)));
  }
  return special === 0;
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
