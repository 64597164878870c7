// ADACMP's HEADER=YES: a record's first segment begins with an ADAH header and the others with ADAC. The vendor publishes
// the order of the headers' fields but not their offsets, so every header is checked against all that is known of it.

export const HEADER_SIZE = 32;

/** Each is an offset and a size. `total` is in ADAH only; `sequence` and `offset` are in ADAC only. */
export type HeaderOffsets = Record<
  'header_length' | 'indicator' | 'total' | 'sequence' | 'offset' | 'payload_length',
  readonly [number, number]
>;

export const ASSUMED_OFFSETS: HeaderOffsets = {
  header_length: [4, 2],
  indicator: [6, 1],
  total: [8, 4],
  sequence: [8, 4],
  offset: [12, 4],
  payload_length: [28, 4],
};

const EYE_CATCHERS = { ADAH: 0xc1c4c1c8, ADAC: 0xc1c4c1c3 };
/** The letters C and E. */
export const [CONTINUED, ENDED] = [0xc3, 0xc5];

export function kindOfHeader(bytes: Buffer, at = 0): 'ADAH' | 'ADAC' | undefined {
  const word = at + 4 <= bytes.length && bytes.readUInt32BE(at);
  return word === EYE_CATCHERS.ADAH ? 'ADAH' : word === EYE_CATCHERS.ADAC ? 'ADAC' : undefined;
}

export function readHeaderField(bytes: Buffer, at: number, [offset, size]: readonly [number, number]): number {
  return bytes.readUIntBE(at + offset, size);
}

export function buildHeader(
  kind: 'ADAH' | 'ADAC',
  values: Partial<Record<keyof HeaderOffsets, number>>,
  offsets: HeaderOffsets,
): Buffer {
  const header = Buffer.alloc(HEADER_SIZE);
  header.writeUInt32BE(EYE_CATCHERS[kind]);
  for (const [name, value] of Object.entries({ header_length: HEADER_SIZE, ...values })) {
    const [offset, size] = offsets[name as keyof HeaderOffsets];
    header.writeUIntBE(value % 2 ** (size * 8), offset, size);
  }
  return header;
}
