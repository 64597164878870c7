// Bytes from the vendor's manuals, or worked out from their rules by other means than our encoder.
import { describe, expect, test } from 'vitest';
import { convert, REJECTS, spaced } from '../support/folder.js';
import { e4, hex, rdw, unloadRecord } from '../support/plain-encoder.js';

const PLAIN = { kind: 'decompressed', framing: 'rdw', isn: false, counts: 1, codepage: 37 };
const UNLOAD = { kind: 'compressed', framing: 'rdw', unload_layout: 'A', fdt_records: 0, codepage: 37 };
const asRecords = (...stages) => ({ outputs: [{ to: 'out.dat', format: 'records', stages }] });
const repeat = (bytes, times) => Array(times).fill(bytes).join(' ');
const field = (definition) => (definition.startsWith('1,AA') ? definition : `1,AA,${definition}`);
const seventy = Array.from({ length: 70 }, (_, i) => `1,${'ABCDFGH'[Math.floor(i / 10)]}${i % 10},1,A,NU`).join(' / ');

// The definition, its input, what is stored, and what comes back if that differs from the input.
// prettier-ignore
const STORED = [
  ['3,P', '33 10 4C', '04 33 10 4F', '33 10 4F'],
  ['3,P', '00 00 3C', '02 3F', '00 00 3F'],
  ['3,P,FI', '33 10 4C', '33 10 4F', '33 10 4F'],
  ['3,P,FI', '00 00 3C', '00 00 3F', '00 00 3F'],
  ['2,B', '00 00', '02 00'],
  ['2,B,FI', '00 00', '00 00'],
  ['2,B,NU', '00 00', 'C1'],
  ['2,B,NC', '00 00 00 05', '02 05'],
  ['2,B,NC', '00 00 00 00', '02 00'],
  ['2,B,NC', 'FF FF 00 00', 'C1'],
  ['5,A', '40 40 40 40 40', '02 40'],
  ['3,P', '00 00 0C', '02 0F', '00 00 0F'],
  ['4,U', 'F0 F1 F2 D3', '03 12 3D'],
  ['4,U', 'F1 F2 F3 F4', '04 01 23 4F'],
  ['4,F', '00 00 00 80', '02 80'],
  ['4,F', 'FF FF FF FF', '05 FF FF FF FF'],
  ['4,G', '41 10 00 00', '03 41 10'],
  ['1,A,MU,NU', '03 C1 40 C3', '02 02 C1 02 C3', '02 C1 C3'],
  ['1,A,MU', '03 C1 40 C3', '03 02 C1 02 40 02 C3'],
  ['1,A,MU,FI', '02 C1 C2', '02 C1 C2'],
  ['1,A,MU(2)', 'C1 C2', '02 02 C1 02 C2', '02 C1 C2'],
  ['PE / 2,AB,1,A,NU / 2,AC,1,A,NU', '03 C1 40 C2 C3 40 40', '02 02 C1 C1 02 C2 02 C3', '02 C1 40 C2 C3'],
  ['PE(2) / 2,AB,1,A,NU', 'C1 40', '01 02 C1', '01 C1'],
  [`1,A,FI / ${seventy}`, `C1 ${repeat('40', 70)}`, 'C1 FF C7'],
  ...[[1, '02'], [126, '7F'], [127, '80 81'], [253, '80 FF'], [2000, '87 D2'], [16_381, 'BF FF']].map(([size, prefix]) =>
    ['0,A,LA', `${(size + 2).toString(16).padStart(4, '0')} ${repeat('C1', size)}`, `${prefix} ${repeat('C1', size)}`]),
];

describe.each(STORED)('stored form %#', (definition, input, stored, back = input) => {
  // A field follows, so that nothing is left off the record's end.
  const fdt = `${field(definition)} / 1,ZZ,1,A`;
  const unload = unloadRecord(1, hex(`${stored} 02 E9`));

  test('compress builds it', async () => {
    const job = { input: { ...PLAIN, null_indicators: true }, ...asRecords('compress') };
    const { folder } = await convert(fdt, rdw(hex(`${input} E9`)), job);
    expect(folder.hex('out.dat')).toBe(spaced(unload));
  });

  test('decompress reads it', async () => {
    const { folder } = await convert(fdt, unload, { input: UNLOAD, ...asRecords('decompress') });
    expect(folder.hex('out.dat')).toBe(spaced(rdw(hex(`00000001 ${back} E9`))));
  });
});

describe('a whole record', () => {
  const fdt =
    '1,ID,4,B,DE / 1,BD,6,U,DE,NU / 1,SA,5,P / 1,DI,2,P,NU / 1,FN,9,A,NU / 1,LN,10,A,NU / 1,SE,1,A,FI / 1,HO,7,A,NU';
  const fields = '03 30 39 04 71 16 0F 05 04 50 00 0F C2 06 D4 C5 E8 C5 D9 D4';
  const values = { ISN: 7, ID: 12345, BD: 71160, SA: 450000, DI: 0, FN: '', LN: 'MEYER', SE: 'M', HO: '' };

  test.each([
    ['A', '001E 0000 001A 00000007'],
    ['B', '001E 0000 001C 00000007'],
    ['C', '0020 0000 001C 001A 00000007'],
    ['D', '0020 0000 001C 001C 00000007'],
  ])('is detected in layout %s', async (layout, header) => {
    const { records, summary } = await convert(fdt, hex(header + fields));
    expect(summary.input.reading).toMatchObject({ kind: 'compressed', framing: 'rdw', unload_layout: layout });
    expect(records).toEqual([values]);
  });

  test('is compressed from 44 bytes to 20', async () => {
    const plain = `00000007 00003039 F0F7F1F1F6F0 000450000C 000C ${repeat('40', 9)} D4C5E8C5D9 ${repeat('40', 5)} D4 ${repeat('40', 7)}`;
    const { folder, summary } = await convert(fdt, rdw(hex(plain)), asRecords('compress'));
    expect(folder.hex('out.dat')).toBe(`00 1E 00 00 00 1A 00 00 00 07 ${fields}`);
    expect(summary.reports[0].figures).toMatchObject({ raw_bytes: 44, compressed_bytes: 26, largest_record: 26 });
  });
});

test('a count of 516 is C0 02 02 04', async () => {
  const stored = unloadRecord(1, hex(`C0 02 02 04 ${repeat('02 C1', 516)}`));
  const input = { ...PLAIN, counts: 2 };
  const { folder } = await convert('1,AA,1,A,MU', rdw(hex(`0204 ${repeat('C1', 516)}`)), {
    input,
    ...asRecords('compress'),
  });
  expect(folder.bytes('out.dat')).toEqual(stored);
  expect((await convert('1,AA,1,A,MU', stored)).records[0].AA).toEqual(Array(516).fill('A'));
});

// prettier-ignore
test.each([
  ['an empty value of one byte', '1,AA,2,A / 1,AB,1,A', '01 02 C2', { AA: '', AB: 'B' }],
  ['the length 80 80', '1,AA,0,A', `80 80 ${repeat('C1', 126)}`, { AA: 'A'.repeat(126) }],
  ['an empty MU within a counter', '1,AA,1,A,NU / 1,AB,1,A,MU,NU / 1,AC,1,A', 'C2 02 C3', { AA: '', AB: [], AC: 'C' }],
  ['a small count in the long form', '1,AA,1,A,MU', 'C0 01 01 02 C1', { AA: ['A'] }],
  ['FI data that looks like a counter', '1,AA,1,A,NU / 1,AB,1,A,FI / 1,AC,1,A', 'C1 C2 02 C3', { AA: '', AB: 'B', AC: 'C' }],
  ['a counter across occurrences', '1,AA,PE / 2,AB,1,A,NU / 2,AC,1,A,NU', '02 02 C1 C2 02 C2', { AA: [{ AB: 'A', AC: '' }, { AB: '', AC: 'B' }] }],
  ['fields left off the end', '1,AA,1,A / 1,AB,2,P / 1,AC,1,A,FI / 1,AD,2,B,NC', '02 C1', { AA: 'A', AB: 0, AC: '', AD: null }],
  ['negative zero', '1,AA,2,P', '02 0D', { AA: 0 }],
])('compressed: %s', async (_, fdt, fields, values) => {
  expect((await convert(fdt, unloadRecord(1, hex(fields)), { input: UNLOAD })).records).toEqual([{ ISN: 1, ...values }]);
});

// prettier-ignore
test.each([
  ['0,A', '06 C8 C5 D3 D3 D6', '"HELLO"'],
  ['0,A,LA', '00 07 C8 C5 D3 D3 D6', '"HELLO"'],
  ['0,A,LB', '00 00 00 09 C8 C5 D3 D3 D6', '"HELLO"'],
  ['0,A,LB', '00 00 00 05 40', '""'],
  ['0,A,LB,NB,NU', '00 00 00 04', '""'],
  ['0,A,LA,NB,NU', '00 04 C1 40', '"A "'],
  ['0,A,LB,NV,NB,NU', '00 00 00 06 FF D8', '"ffd8"'],
  ['6,W', '20 AC 00 41 00 20', '"€A"'],
  ['4,G', '41100000', '1'], ['4,G', 'C1100000', '-1'], ['4,G', '40800000', '0.5'], ['4,G', '42640000', '100'],
  ['4,G', 'C276A000', '-118.625'], ['8,G', '401999999999999A', '0.1'],
  ['15,P', '99999999999999999999999999999D', '"-99999999999999999999999999999"'],
  ['8,P', '999999999999999C', '999999999999999'],
  ['8,F', '8000000000000000', '"-9223372036854775808"'],
  ['8,B', 'FFFFFFFFFFFFFFFF', '"18446744073709551615"'],
  ['9,B', '0000000000000000FF', '"0000000000000000ff"'],
  ['2,P', '123B', '-123'], ['2,P', '123A', '123'], ['2,P', '123E', '123'],
  ['4,P,DT=E(NATDATE)', '05 77 81 3F', '"1582-01-01"'],
  ['4,P,DT=E(NATDATE)', '06 93 96 0F', '"1900-01-01"'],
  ['4,P,DT=E(NATDATE)', '07 19 52 7F', '"1970-01-01"'],
  ['4,P,DT=E(NATDATE)', '07 30 48 4F', '"2000-01-01"'],
  ['4,P,DT=E(NATDATE)', '36 52 42 3F', '"9999-12-31"'],
  ['4,P,DT=E(NATDATE)', '07 16 94 2F', '"1962-12-04"'],
  ['4,P,DT=E(NATDATE)', '07 33 77 1F', '"2008-12-31"'],
  ['4,P,DT=E(NATDATE)', '00 00 00 0F', 'null'],
  ['7,P,DT=E(NATTIME)', '0499230432000F', '"1582-01-01T00:00:00.0"'],
  ['7,P,DT=E(NATTIME)', '0599581440000F', '"1900-01-01T00:00:00.0"'],
  ['7,P,DT=E(NATTIME)', '3155693472000F', '"9999-12-31T00:00:00.0"'],
  ['7,P,DT=E(NATTIME)', '0633978624590F', '"2008-12-31T13:20:59.0"'],
  ['7,P,DT=E(NATTIME)', '0000000036005F', '"01:00:00.5"'],
  ['5,P,DT=E(DATE)', '02 00 81 23 1F', '"2008-12-31"'],
  ['4,B,DT=E(DATE)', '01326A4F', '"2008-12-31"'],
  ['4,P,DT=E(TIME)', '01 32 05 9F', '"13:20:59"'],
  ['8,P,DT=E(DATETIME)', '020081231132059F', '"2008-12-31T13:20:59"'],
  ['11,P,DT=E(TIMESTAMP)', '020081231132059000000F', '"2008-12-31T13:20:59.000000"'],
  ['6,P,DT=E(UNIXTIME)', '01230729659F', '"2008-12-31T13:20:59"'],
  ['10,P,DT=E(XTIMESTAMP)', '0001230729659000000F', '"2008-12-31T13:20:59.000000"'],
])('%s holding %s is %s', async (definition, bytes, json) => {
  const { folder } = await convert(field(definition), rdw(hex(bytes)), { input: PLAIN });
  expect(folder.lines('out.jsonl')).toEqual([`{"AA":${json}}`]);
});

// prettier-ignore
test.each([
  ['2,P', '1A 3C', 'bad-packed'], ['2,P', '12 34', 'bad-packed'], ['2,P', '40 40', 'bad-packed'],
  ['2,U', 'F1 4B', 'bad-zoned'], ['2,U', 'C1 F1', 'bad-zoned'],
  ['5,P,DT=E(DATE)', '02 02 30 22 9F', 'bad-date'], ['4,P,DT=E(NATDATE)', '07 19 52 7D', 'bad-date'],
  ['2,W', 'D8 00', 'bad-text'], ['0,A', '00', 'bad-length'], ['0,A,LB', 'FF FF FF FF 00 04 01 02', 'lob-reference'],
  ['1,A', 'C1 C2', 'record-too-long'], ['3,A', 'C1 C2', 'record-too-short'], ['1,A,MU', `C0 ${repeat('C1', 192)}`, 'bad-count'],
])('%s holding %s is rejected as %s', async (definition, bytes, code) => {
  const result = await convert(field(definition), rdw(hex(bytes)), { input: PLAIN, rejects: REJECTS });
  expect(result).toMatchObject({ code: 4, records: [], rejects: [{ code, hex: hex(bytes).toString('hex') }] });
});

describe('mainframe and open systems', () => {
  const OPEN = { kind: 'decompressed', framing: 'e4', isn: false, counts: 1, codepage: 'iso-8859-1' };
  // prettier-ignore
  test.each([
    [
      '1,AA,4,A,DE / 1,AB,3,U / 1,AC,3,P / 1,AD,2,B / 1,AE,4,F / 1,AF,2,A,MU,NU / 1,AG,PE / 2,AH,1,A,NU / 2,AI,2,P,NU',
      'C1C2F140 F1F2D3 12345F 0102 FFFFFFFE 02C4C5C6D9 02E7005FE8007D',
      '41423120 313273 12345C 0201 FEFFFFFF 0244454652 0258005C59007D',
    ],
    ['4,G', '41 10 00 00', '00 00 80 3F'],
    ['4,G', '41 48 00 00', '00 00 90 40'],
    ['4,G', 'C1 3C 00 00', '00 00 70 C0'],
    ['8,G', '401999999999999A', '9A9999999999B93F'],
    ['0,W', '03 20 AC', '04 E2 82 AC'],
    ['0,A', '03 C1 C2', '03 41 42'],
    ['0,A,LA', '00 04 C1 C2', '04 00 41 42'],
    ['0,A,LB', '00 00 00 06 C1 C2', '06 00 00 00 41 42'],
    ['2,A,NC', 'FF FF 40 40', 'FF FF 20 20'],
    ['2,A,NV', 'C1 40', 'C1 40'],
    ['2,B,HF', '01 02', '01 02'],
    ['2,A,NU', '00 00', '00 00'],
  ])('%s: %s is %s, there and back', async (definition, mainframe, open) => {
    const indicators = { null_indicators: true };
    const there = await convert(field(definition), rdw(hex(mainframe)), { input: { ...PLAIN, ...indicators }, outputs: [{ to: 'out.cmpin' }] });
    expect(there.folder.hex('out.cmpin')).toBe(spaced(e4(hex(open))));
    const back = await convert(field(definition), e4(hex(open)), { input: { ...OPEN, ...indicators }, ...asRecords({ convert: { codepage: 37 } }) });
    expect(back.folder.hex('out.dat')).toBe(spaced(rdw(hex(mainframe))));
  });

  test.each([
    ['e4', '03 00 00 00 41 42 43', 'e4length_prefix'],
    ['e2', '03 00 41 42 43', 'elength_prefix'],
    ['i2', '05 00 41 42 43', 'ilength_prefix'],
    ['i4', '07 00 00 00 41 42 43', 'i4length_prefix'],
    ['lines', '41 42 43 0A', 'newline_separator'],
    ['rdw', '00 07 00 00 41 42 43', 'rdw'],
    ['bdw', '00 0B 00 00 00 07 00 00 41 42 43', 'variable_blocked'],
  ])('the record structure %s is written and read', async (framing, bytes, keyword) => {
    const { folder } = await convert('1,AA,3,A', rdw(hex('C1C2C3')), { outputs: [{ to: 'out.cmpin', framing }] });
    expect(folder.hex('out.cmpin')).toBe(bytes);
    expect(folder.text('out.load.sh')).toContain(`'record_structure=${keyword}'`);
    const back = await convert('1,AA,3,A', hex(bytes), { input: { ...OPEN, framing } });
    expect(back.records).toEqual([{ AA: 'ABC' }]);
  });

  test("the vendor's clients write B for minus", async () => {
    expect((await convert('1,AA,2,P', e4(hex('12 3B')))).records).toEqual([{ AA: -123 }]);
  });
});

test('the list of unloaded ISNs has the form that ADALOD takes', async () => {
  const data = Buffer.concat([5, 7, 9].map((isn) => unloadRecord(isn, hex('02 C1'))));
  const stages = [{ unload: { where: 'ISN <> 7', isn_list: 'list.ddisn' } }];
  const { folder } = await convert('1,AA,1,A', data, { input: UNLOAD, stages });
  expect(folder.bytes('list.ddisn')).toEqual(rdw(hex('00000000 00000005 00000009')));
});
