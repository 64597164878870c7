// Cases made after what users of Adabas and of other mainframe files have reported in public.
import { expect, test } from 'vitest';
import { convert, REJECTS } from '../support/folder.js';
import { hex, rdw } from '../support/plain-encoder.js';

const records = (...all) => Buffer.concat(all.map((bytes) => rdw(hex(bytes))));
const PLAIN = { kind: 'decompressed', framing: 'rdw', isn: false, counts: 1, codepage: 37 };
const LOAD = { outputs: [{ to: 'out.jsonl' }, { to: 'out.cmpin' }] };
const ddm = (row) => ({ input: { ddm: 'in.NSD' }, files: { 'in.NSD': `DB: 001 FILE: 001  - X\n${row}\n` } });

test('record lengths lost for a tape data set', async () => {
  const [fdt, data] = ['1,AA,2,A / 1,AB,1,A,MU', hex('C1 C2 01 E7 C3 C4 02 E8 E9')];
  const refused = await convert(fdt, data);
  expect(refused.code).toBe(8);
  expect(refused.err).toMatch(/C1 C2 01 E7 is not an RDW[^]*readtapeformat[^]*framing: none/);
  expect((await convert(fdt, data, { input: { framing: 'none', isn: false } })).records).toEqual([
    { AA: 'AB', AB: ['X'] },
    { AA: 'CD', AB: ['Y', 'Z'] },
  ]);
});

test('a record that is too short, amid sound ones', async () => {
  const data = records('C1C2 01 C3C4', 'C1C2 02 C3C4', 'C5C6 01 C3C4');
  const result = await convert('1,AA,2,A / 1,AB,2,A,MU', data, { rejects: REJECTS });
  expect(result.rejects).toMatchObject([{ record: 2, offset: 9, field: 'AB', hex: 'c1c202c3c4', response: 231 }]);
  expect([result.code, result.records.map(({ AA }) => AA)]).toEqual([4, ['AB', 'EF']]);
});

test('with and without an ISN', async () => {
  expect((await convert('1,AA,2,A', records('00000007 C1C2'))).records).toEqual([{ ISN: 7, AA: 'AB' }]);
  expect((await convert('1,AA,2,A', records('C1C2'))).records).toEqual([{ AA: 'AB' }]);
  const wrong = await convert('1,AA,2,A', records('00000007 C1C2'), { input: PLAIN });
  expect([wrong.code, wrong.err]).toEqual([8, expect.stringContaining('4 bytes remain')]);
});

test('packed data inside an A field', async () => {
  const parts = [
    { name: 'CODE', format: 'text', length: 2 },
    { name: 'AMOUNT', format: 'packed', length: 3 },
  ];
  const data = records('C1 C2 12 34 5C');
  const declared = await convert('1,AA,5,A', data, { input: { fields: { AA: { parts } } }, ...LOAD });
  expect(declared.folder.hex('out.cmpin')).toBe('05 00 00 00 41 42 12 34 5C');
  expect(declared.records).toEqual([{ CODE: 'AB', AMOUNT: 12345 }]);
  const undeclared = await convert('1,AA,5,A', data, { outputs: [{ to: 'out.cmpin' }] });
  expect(undeclared.summary.notes).toMatchObject([{ code: 'suspect', field: 'AA' }]);
});

test('the sort order changes', async () => {
  const result = await convert('1,AA,2,A,DE', records('81F1', 'C1F1', 'F1C1'), LOAD);
  expect(result.records.map(({ AA }) => AA)).toEqual(['a1', 'A1', '1A']);
  expect(result.err).toContain('The sort order of AA changes');
});

test.each([
  ['06 31 13 81 76 00 0F', '2000-01-01T00:00:00.0'],
  ['06 31 39 08 86 37 8F', '2000-10-19T11:43:57.8'],
  ['06 35 77 64 28 52 4C', '2014-09-12T08:20:52.4'],
  ['00 00 00 00 00 00 0F', null],
])('the Natural time %s, typed by its DDM', async (bytes, SEEN) => {
  expect((await convert('1,BC,7,P,DE,NU', records(bytes), ddm('  1 BC SEEN    T   12  N D'))).records).toEqual([
    { SEEN },
  ]);
});

test('a store clock', async () => {
  const input = { fields: { AA: { type: 'store-clock' } } };
  const result = await convert('1,AA,8,B', records('D8 CF 9C C7 8C A3 7B C7'), { input });
  expect(result.records).toEqual([{ AA: '2020-11-12T14:13:22.452023' }]);
});

test('an MU in a fixed number of columns', async () => {
  const outputs = [{ to: 'out.csv', stages: [{ strip: { repeat: 'columns', occurrences: { AA: 3 } } }] }];
  const data = records('02 C1F1 C1F2', '04 C1F1 C1F2 C1F3 C1F4');
  const { folder, rejects } = await convert('1,AA,2,A,MU,NU', data, { outputs, rejects: REJECTS });
  expect(folder.lines('out.csv')).toEqual(['AA_1,AA_2,AA_3', 'A1,A2,']);
  expect(rejects).toMatchObject([{ record: 2, code: 'too-many-occurrences' }]);
});

test('ISNs that other files refer to', async () => {
  const kept = await convert('1,AA,1,A', records('00000007 C1'), LOAD);
  expect([kept.records, kept.folder.hex('out.cmpin')]).toEqual([[{ ISN: 7, AA: 'A' }], '05 00 00 00 07 00 00 00 41']);
  expect((await convert('1,AA,1,A', records('C1'), LOAD)).err).toContain('no ISNs to keep');
});

test('the decimal point is only in the DDM', async () => {
  const { folder } = await convert('1,AA,8,U', records('F0F0F0F0F1F2F3F4'), ddm('  1 AA RATE    N  7.1'));
  expect(folder.lines('out.jsonl')).toEqual(['{"RATE":123.4}']);
});

test('an amount keeps its decimals, and an empty field may be null', async () => {
  const job = { input: { fields: { AA: { scale: 2 } } }, outputs: [{ to: 'out.jsonl', empty: null }] };
  const { folder } = await convert('1,AA,4,P,NU / 1,AB,2,A,NU', records('00 02 50 0C 40 40'), job);
  expect(folder.lines('out.jsonl')).toEqual(['{"AA":25.00,"AB":null}']);
});

test('a load file has counts of one byte, and a PE occurrence by occurrence', async () => {
  const { folder } = await convert('1,AG,PE / 2,AH,1,A / 2,AI,1,U', records('02 E7F1 E8F2'), LOAD);
  expect(folder.hex('out.cmpin')).toBe('05 00 00 00 02 58 31 59 32');
});

test('a transfer that strips RDWs', async () => {
  const input = { framing: 'none', isn: false };
  expect((await convert('1,AA,0,A', hex('03 C1 C2 02 C3'), { input })).records).toEqual([{ AA: 'AB' }, { AA: 'C' }]);
  expect((await convert('1,AA,0,A', hex('03 C1 C2 00 02 C3'), { input, rejects: REJECTS })).code).toBe(8);
});

test.each([
  ['00 06 00 00 C1 C2', 'rdw'],
  ['00 02 00 00 C1 C2', 'rdw-exclusive'],
  ['00 00 02 00 C1 C2', 'rdw-swapped'],
  ['00 00 00 02 C1 C2', 'zosmf'],
])('the RDW dialect %s', async (bytes, framing) => {
  const { records: found, summary } = await convert('1,AA,2,A', hex(bytes.repeat(20)));
  expect([summary.input.reading.framing, found]).toEqual([framing, Array(20).fill({ AA: 'AB' })]);
});

test('declared as blocked, but it is not', async () => {
  const input = { framing: 'bdw' };
  expect((await convert('1,AA,4,A', hex('000C0000 00080000 F0F1F0F4'), { input })).records).toEqual([{ AA: '0104' }]);
  const refused = await convert('1,AA,4,A', hex('F0F1F0F4'), { input });
  expect([refused.code, refused.err]).toEqual([8, expect.stringContaining('look like text')]);
});

test('zoned signs are not text', async () => {
  const result = await convert('1,AA,3,U / 1,AB,3,U', records('F1 F2 C0 F1 F2 D3'), LOAD);
  expect(result.records).toEqual([{ AA: 120, AB: -123 }]);
  expect(result.folder.hex('out.cmpin')).toBe('06 00 00 00 31 32 30 31 32 73');
});

test('the layout depends on a type code', async () => {
  const cases = { P: [{ name: 'AMOUNT', format: 'packed' }], T: [{ name: 'NOTE', format: 'text' }] };
  const job = { input: { fields: { AA: { parts_by: 'TY', cases } } }, rejects: REJECTS, ...LOAD };
  const result = await convert('1,TY,1,A / 1,AA,3,A', records('D7 12345C', 'E3 C1C2C3', 'E7 C1C2C3'), job);
  expect(result.records).toEqual([
    { TY: 'P', AMOUNT: 12345, NOTE: null },
    { TY: 'T', AMOUNT: null, NOTE: 'ABC' },
  ]);
  expect(result.folder.hex('out.cmpin')).toBe('04 00 00 00 50 12 34 5C 04 00 00 00 54 41 42 43');
  expect(result.rejects).toMatchObject([{ record: 3, code: 'no-overlay' }]);
});

test('a wrong layout is an error and not a null', async () => {
  const { code, err } = await convert('1,AA,3,P', records('00 0C 0C'));
  expect(code).toBe(8);
  expect(err).toMatch(/record 1 \(byte 0\): AA: 00 0C 0C is not packed decimal.\nA sign in mid-field/);
});

test('SQL null is not zero', async () => {
  expect((await convert('1,AA,2,P,NC', records('FFFF 000F', '0000 000F'))).records).toEqual([{ AA: null }, { AA: 0 }]);
});

test('a LOB reference is not the LOB', async () => {
  const { code, err } = await convert('1,AA,0,A,LB,NV,NB,NU', records('00000006 FFD8', 'FFFFFFFF 0004 0102'));
  expect([code, err]).toEqual([8, expect.stringContaining('LOBVALUES=YES')]);
});

test('an empty MU that was written with count 1 has no row', async () => {
  const { folder } = await convert('1,AA,2,A,MU,NU', records('01 4040'), { outputs: [{ to: 'out.csv' }] });
  expect([folder.lines('out.csv'), folder.lines('out.AA.csv')]).toEqual([['RECORD', '1'], ['RECORD,AA_INDEX,AA']]);
});

test('binary zeros in text are kept', async () => {
  const result = await convert('1,AA,2,A,NU', records('00 00'), { input: PLAIN, ...LOAD });
  expect([result.records, result.folder.hex('out.cmpin')]).toEqual([[{ AA: '\0\0' }], '02 00 00 00 00 00']);
});
