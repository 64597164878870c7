// Snappy's block format: the length as a varint, then literals and copies of earlier bytes.

const BITS = 12;
/** By the hash of four bytes, where they were last seen. */
const SEEN = memory.data(4 << BITS);
const FARTHEST: usize = 0xffff;

/** Answers where the output ends. It needs room for the input, a sixth more, and 32 bytes. */
export function snappy(input: usize, length: usize, at: usize): usize {
  let rest = length;
  for (; rest > 0x7f; rest >>>= 7) store<u8>(at++, u8(rest | 0x80));
  store<u8>(at++, u8(rest));
  // A small page has a small table, which is quicker to clear.
  const bits = min(BITS, 32 - i32(clz(u32(length) | 0xf)));
  memory.fill(SEEN, 0, 4 << bits);
  const end = input + length;
  let done = input;
  // The longer nothing is found, the greater the steps.
  for (let next = input; next + 4 <= end;) {
    const word = load<u32>(next);
    const entry = SEEN + (((word * 0x9e3779b1) >>> (32 - bits)) << 2);
    const earlier = load<usize>(entry);
    store<usize>(entry, next);
    if (earlier === 0 || next - earlier > FARTHEST || load<u32>(earlier) !== word) {
      next += 1 + ((next - done) >>> 5);
      continue;
    }
    let same: usize = 0;
    for (let equal: usize = 8; equal === 8 && same < 64; same += equal)
      equal = usize(ctz(load<u64>(earlier + same) ^ load<u64>(next + same))) >>> 3;
    same = min(same, end - next);
    at = copy(next - earlier, same, literal(done, next - done, at));
    done = next += same;
  }
  return literal(done, end - done, at);
}

function literal(from: usize, length: usize, at: usize): usize {
  if (length === 0) return at;
  // The tags 60 to 63 say that the length follows, in 1 to 4 bytes.
  const extra: usize = length <= 60 ? 0 : (39 - clz(length - 1)) >>> 3;
  store<u8>(at, u8((extra ? 59 + extra : length - 1) << 2));
  store<u32>(at, u32(length - 1), 1);
  at += 1 + extra;
  if (length <= 16) v128.store(at, v128.load(from));
  else memory.copy(at, from, length);
  return at + length;
}

/** Of 4 to 64 bytes. */
function copy(distance: usize, length: usize, at: usize): usize {
  const short = length < 12 && distance < 2048;
  store<u8>(at, u8(short ? 1 | ((length - 4) << 2) | ((distance >>> 8) << 5) : 2 | ((length - 1) << 2)));
  store<u16>(at, u16(distance), 1);
  return at + (short ? 2 : 3);
}
