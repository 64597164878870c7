// A column's values in Parquet's encoding PLAIN. `places` has the position of each value's pair in the index. Each
// function stops at a value that it leaves to the general path, and answers how many it has written.
import { OpKind } from './contract';
import { FIRST_DAY, LAST_DAY } from './dates';
import { readBinary } from './digits';
import { reach } from './memory';
import { Calendar, Op } from './op';
import { bytes, mainAlphabet, translated } from './rows';
import { copy32, specialsOf, trimmed, WIDEST_CHARACTER, writeSpecial, writeTranslated } from './text';
import { isMinus, isZonedMinus } from './values';

/** Natural's number of 1970-01-01. */
const EPOCH = 719_527;

let written: usize = 0;

/** Where the last call stopped writing. */
export function plainEnd(): usize {
  return written;
}

export function plainTexts(op: Op, index: usize, places: usize, count: i32, at: usize): i32 {
  let done = 0;
  for (; done < count; done++) {
    const pair = index + (load<i32>(places + (done << 2)) << 2);
    const start = load<i32>(pair);
    const blank = op.blank;
    let length = load<i32>(pair, 4);
    if (blank >= 0) length = inline.always(trimmed(bytes + start, length, blank));
    reach(at + length * WIDEST_CHARACTER);
    let end = at + 4 + length;
    if (op.alphabet !== mainAlphabet) end = writeSpecial(op.alphabet, bytes + start, length, false, at + 4);
    else if (inline.always(specialsOf(translated + start, length)) | (length >>> 5))
      end = writeTranslated(op.alphabet, bytes + start, translated + start, length, false, at + 4);
    else inline.always(copy32(translated + start, at + 4));
    if (end === 0) break;
    store<u32>(at, u32(end - at - 4));
    at = end;
  }
  written = at;
  return done;
}

/** Of up to 15 digits, in `op.width` bytes each. A date becomes its days since 1970. */
export function plainIntegers(op: Op, index: usize, places: usize, count: i32, at: usize): i32 {
  reach(at + count * 8);
  const isDay = op.calendar === Calendar.NaturalDate;
  let done = 0;
  for (; done < count; done++, at += op.width) {
    const pair = index + (load<i32>(places + (done << 2)) << 2);
    const number = integerOf(op, bytes + load<i32>(pair), load<i32>(pair, 4));
    if (isDay && u64(number) - FIRST_DAY > LAST_DAY - FIRST_DAY) break;
    store<i64>(at, number - (isDay ? EPOCH : 0));
  }
  written = at;
  return done;
}

function integerOf(op: Op, value: usize, length: i32): i64 {
  if (op.kind === OpKind.Binary) {
    const unsigned = readBinary(value, length, op.little !== 0);
    const unused = u64(op.signedLength ? 64 - op.signedLength * 8 : 0);
    return i64(unsigned << unused) >> i64(unused);
  }
  const last = i32(load<u8>(value + length - 1));
  let size: u64 = 0;
  if (op.kind === OpKind.Packed) {
    // Neighbouring groups of digits are joined, in all of the word at once: of one digit, of two, of four and of eight.
    size = readBinary(value, length, false) >>> 4;
    size -= (16 - 10) * ((size >>> 4) & (u64.MAX_VALUE / 0x11));
    size -= (0x100 - 100) * ((size >>> 8) & (u64.MAX_VALUE / 0x101));
    size -= (0x1_0000 - 10_000) * ((size >>> 16) & (u64.MAX_VALUE / 0x1_0001));
    size -= (0x1_0000_0000 - 100_000_000) * (size >>> 32);
  } else for (let place = 0; place < length; place++) size = size * 10 + (load<u8>(value + place) & 15);
  const negative = op.kind === OpKind.Packed ? isMinus(last & 15) : isZonedMinus(last);
  return select<i64>(-size, size, negative);
}
