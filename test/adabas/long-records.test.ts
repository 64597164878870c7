import { describe, expect, test } from 'vitest';
import { convert, REJECTS } from '../support/folder.js';
import { e4, hex, join, number, rdw, unloadRecord } from '../support/plain-encoder.js';

const FDT = '1,AA,0,A,LB,NV,NB,NU';
const PLAIN = { kind: 'decompressed', isn: false, codepage: 37 };
const lob = (size) => Buffer.alloc(size, hex('000102C14020FF'));
const logical = (size) => join([number(size, 4), lob(size - 4)]);
const zosmf = (record) => join([number(record.length, 4), record]);

const adah = (flag, total, payload) =>
  rdw(hex(`C1C4C1C8 0020 ${flag} 00`), number(total, 4), Buffer.alloc(16), number(payload.length, 4), payload);
const adac = (flag, sequence, offset, payload) =>
  rdw(
    hex(`C1C4C1C3 0020 ${flag} 00`),
    number(sequence, 4),
    number(offset, 4),
    Buffer.alloc(12),
    number(payload.length, 4),
    payload,
  );

describe('HEADER=YES', () => {
  const record = logical(50_000);
  const example = join([
    adah('C3', 50_000, record.subarray(0, 27_962)),
    adac('C5', 1, 27_962, record.subarray(27_962)),
  ]);

  test("the vendor's example, 50000 = 27962 + 22038, is read and written", async () => {
    const outputs = [{ to: 'out.jsonl' }, { to: 'out.dat', format: 'records', header: true, block_size: 28_002 }];
    const { records, folder, summary } = await convert(FDT, example, { outputs });
    expect(summary.input.reading.header).toBe(true);
    expect(records).toEqual([{ AA: lob(49_996).toString('hex') }]);
    expect(folder.bytes('out.dat').equals(example)).toBe(true);
  });

  const small = logical(10);
  const good = adah('C5', 10, small);
  const patched = (segment, at, byte) => Buffer.from(segment).fill(byte, 4 + at, 5 + at);
  const [first, second] = [adah('C3', 10, small.subarray(0, 6)), adac('C5', 1, 6, small.subarray(6))];

  test.each([
    [231, undefined, [rdw(hex('C1C4C1C8'))]],
    [231, undefined, [adah('C5', 11, small)]],
    [233, 1, [patched(good, 0, 0xc2)]],
    [233, 2, [patched(good, 5, 0x21)]],
    [233, 3, [patched(good, 6, 0xc1)]],
    [233, 4, [patched(good, 20, 1)]],
    [233, 5, [patched(good, 31, 11)]],
    [233, 6, [adah('C5', 30, logical(30))]],
    [234, 1, [first]],
    [234, 2, [first, patched(second, 5, 0x21)]],
    [234, 3, [first, patched(second, 6, 0xc1)]],
    [234, 4, [first, patched(second, 20, 1)]],
    [234, 5, [first, patched(second, 31, 5)]],
    [234, 6, [first, patched(second, 11, 2)]],
    [234, 7, [first, patched(second, 15, 7)]],
    [234, 8, [first, adac('C5', 1, 6, small)]],
    [234, 9, [adah('C3', 0, small), adac('C5', 1, 10, logical(30))]],
  ])('response %i, subcode %s', async (response, subcode, segments) => {
    const input = { ...PLAIN, framing: 'rdw', header: true, max_record_length: 20 };
    const { records, rejects } = await convert(FDT, join([good, segments, good]), { input, rejects: REJECTS });
    const whole = join(segments.map((segment) => segment.subarray(4))).toString('hex');
    expect([records.length, rejects.map((one) => [one.response, one.subcode, one.hex])]).toEqual([
      2,
      [[response, subcode, whole]],
    ]);
  });

  test('other offsets are noticed, and the job can give them', async () => {
    const moved = rdw(hex('C1C4C1C8 0020 C5 00'), number(10, 4), number(10, 4), Buffer.alloc(16), small);
    expect((await convert(FDT, moved)).err).toContain('input.header_offsets');
    const input = { header_offsets: { payload_length: [12, 4], offset: [16, 4] } };
    expect((await convert(FDT, moved, { input })).records).toEqual([{ AA: lob(6).toString('hex') }]);
  });

  test('a file that ends between segments is cut off', async () => {
    expect(await convert(FDT, join([good, good, first]), { rejects: REJECTS })).toMatchObject({
      code: 8,
      records: undefined,
    });
  });
});

describe('spanned records', () => {
  const record = logical(120);
  const segment = (code, from, to) => rdw(record.subarray(from, to)).fill(code, 2, 3);
  const blocks = join([segment(1, 0, 56), segment(3, 56, 112), segment(2, 112)].map((one) => rdw(one)));

  test('are read and written', async () => {
    const outputs = [
      { to: 'out.jsonl' },
      { to: 'out.dat', format: 'records', framing: 'bdw', spanned: true, block_size: 64 },
    ];
    const { records, folder } = await convert(FDT, blocks, { outputs });
    expect([records, folder.bytes('out.dat')]).toEqual([[{ AA: lob(116).toString('hex') }], blocks]);
  });

  test('are rejected without their first or last segment', async () => {
    const data = join([segment(0, 0), segment(2, 112), segment(1, 0, 56), segment(0, 0)]);
    const { rejects } = await convert(FDT, data, { input: { ...PLAIN, framing: 'rdw' }, rejects: REJECTS });
    expect(rejects.map(({ message }) => /no (\w+) segment/.exec(message)[1])).toEqual(['first', 'last']);
  });
});

test('a record too long for an RDW is rejected with response 232', async () => {
  const outputs = [{ to: 'out.dat', format: 'records' }];
  const { rejects } = await convert(FDT, zosmf(logical(40_000)), { outputs, rejects: REJECTS });
  expect(rejects).toMatchObject([{ response: 232, message: expect.stringContaining('header: true') }]);
});

test('a LOB of 16 MB goes through segments into a load file and a side file', async () => {
  const size = 16 * 1024 * 1024;
  const there = await convert(FDT, zosmf(logical(size + 4)), {
    outputs: [{ to: 'out.dat', format: 'records', header: true }],
  });
  const outputs = [{ to: 'out.cmpin' }, { to: 'out.csv', side_files: true }];
  const { folder } = await convert(FDT, there.folder.bytes('out.dat'), { outputs });
  expect(folder.bytes('out.cmpin').equals(e4(number(size + 4, 4, true), lob(size)))).toBe(true);
  expect(folder.bytes(folder.lines('out.csv')[1]).equals(lob(size))).toBe(true);
});

test('side files hold text as UTF-8, and none is left for an empty value or a rejected record', async () => {
  const data = join([rdw(hex('02 0004C163 0002 0733771F')), rdw(hex('01 0003C2 9999999F'))]);
  const job = { input: { ...PLAIN, counts: 1 }, outputs: [{ to: 'out.jsonl', side_files: ['AA'] }], rejects: REJECTS };
  const { records, folder } = await convert('1,AA,0,A,LA,MU / 1,AB,4,P,DT=E(NATDATE)', data, job);
  expect(records).toEqual([{ AA: ['out.files/1.1.txt', ''], AB: '2008-12-31' }]);
  expect([folder.list('out.files'), folder.text('out.files/1.1.txt')]).toEqual([['1.1.txt'], 'AÄ']);
});

test.each([
  ['a stored LOB', FDT, hex('05 01020304'), 'LOBVALUES=YES'],
  ['a ciphered record', '1,AA,4,A / 1,AB,4,P', hex('9F3AE1770B55'), 'CODE'],
])('%s is refused with the run that would give readable input', async (_, fdt, fields, remedy) => {
  const { code, err } = await convert(fdt, join([1, 2, 3, 4, 5].map((isn) => unloadRecord(isn, fields))), {
    input: { kind: 'compressed' },
  });
  expect([code, err]).toEqual([8, expect.stringContaining(remedy)]);
});
