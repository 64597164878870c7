import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { convert } from '../support/folder.js';
import { e4, ebcdic, hex, join, number, rdw } from '../support/plain-encoder.js';
import { crowd, STAFF_FDT, STAFF_INPUT } from '../support/staff.js';
import { tape, xmit } from '../support/wrappers.js';

const FDT = '1,AA,0,A,LA';
const TEXTS = ['AB', 'C'.repeat(600), 'D'];
const RECORDS = TEXTS.map((text) => join([number(text.length + 2, 2), ebcdic(text)]));
const PLAIN = join(RECORDS.map((record) => rdw(record)));
const BLOCKS = [rdw(rdw(RECORDS[0]), rdw(RECORDS[1])), rdw(rdw(RECORDS[2]))];
const [OURS, OTHER] = [
  { name: 'PROD.ADABAS.FILE011.DECOMP', blocks: BLOCKS, records: RECORDS },
  { name: 'OTHER', blocks: [hex('0102')], records: [hex('01')] },
];

describe('the same records arrive', () => {
  test.each([
    ['in gzip', gzipSync(PLAIN)],
    ['in gzip of two members', join([gzipSync(PLAIN.subarray(0, 9)), gzipSync(PLAIN.subarray(9))])],
    ['in a large block', join([number(0x8000_0000 + PLAIN.length + 4, 4), PLAIN])],
    ['from z/OSMF', join(RECORDS.map((record) => [number(record.length, 4), record]))],
    ['in XMIT', xmit(OURS)],
    ['in XMIT after a message', xmit({ message: true, records: [ebcdic('Hello')] }, OURS)],
    ['on a labelled tape', tape([OURS])],
    ['on a tape without labels', tape([OURS], { labels: false })],
    ['on a tape whose blocks are in pieces', tape([OURS], { size: 100 })],
    ['on a HET tape', tape([OURS], { zlib: true })],
    ['on a tape in gzip', gzipSync(tape([OURS]))],
    ['in XMIT on a tape', tape([{ name: 'X', blocks: [xmit(OURS)] }])],
    ['as the second data set, by number', tape([OTHER, OURS, OTHER]), { dataset: 2 }],
    ['and by name, of which the label has the end', tape([OTHER, OURS]), { dataset: 'prod.adabas.file011.decomp' }],
    [
      'behind a data set of 3 MB',
      tape([{ name: 'BIG', blocks: Array(100).fill(Buffer.alloc(30_000, 1)) }, OURS]),
      { dataset: 2 },
    ],
    [
      'on two volumes',
      tape([{ ...OURS, blocks: [BLOCKS[0]], trailer: 'EOV' }]),
      { from: ['in.dat', 'second.aws'], isn: false, framing: 'bdw' },
    ],
  ])('%s', async (_, data, input) => {
    const files = { 'second.aws': tape([{ ...OURS, blocks: [BLOCKS[1]], volume: 2 }]) };
    const { code, err, records } = await convert(FDT, data, { input, files });
    expect([code, records], err).toEqual([0, TEXTS.map((AA) => ({ AA }))]);
  });
});

test('a transmission, byte for byte', async () => {
  const data = hex(`08E0 C9D5D4D9F0F1  21E0 C9D5D4D9F0F2 00000001 1028 0001 0007 C9D5D4C3D6D7E8 0049 0001 0002 9000
    08E0 C9D5D4D9F0F3  04C0 C1C2  0380 C3 0340 C4  08E0 C9D5D4D9F0F6 404040`);
  expect((await convert('1,AA,2,A', data)).records).toEqual([{ AA: 'AB' }, { AA: 'CD' }]);
});

test('a large file in gzip is read whole, in shards too', async () => {
  const { summary } = await convert(STAFF_FDT, gzipSync(crowd(60_000)), {
    input: STAFF_INPUT,
    outputs: [{ to: 'x.csv' }],
    shards: { size: 1000 },
  });
  expect(summary).toMatchObject({ exit_code: 0, read: 60_000, shards: { total: 1 } });
});

test('a first ISN that looks like the flags of a tape is none', async () => {
  const { records } = await convert(
    '1,AA,2,A',
    join([128, 129].map((isn) => e4(number(isn, 4, true), Buffer.from('AB')))),
  );
  expect(records.map(({ ISN }) => ISN)).toEqual([128, 129]);
});

test("Natural's work files", async () => {
  const read = async (data, input) =>
    (await convert('1,AA,2,U / 1,AB,3,A', Buffer.from(data, 'latin1'), { input })).records;
  const wanted = [
    { AA: 12, AB: 'x' },
    { AA: 7, AB: '' },
  ];
  expect(await read('\x05\x0012x  \x05\x0007   ')).toEqual(wanted);
  expect(await read('12x  \r\n07   \r\n', { framing: 'lines' })).toEqual(wanted);
  expect(await read('12x\n07\n', { framing: 'lines', record_length: 5 })).toEqual(wanted);
});

test.each([
  ['gzip that is cut off', gzipSync(PLAIN).subarray(0, -5), 8, /its gzip is damaged or cut off/],
  ['gzip whose second member is damaged', join([gzipSync(PLAIN), hex('00'), gzipSync(PLAIN)]), 8, /it is not gzip/],
  ['XMIT that is cut off', xmit(OURS).subarray(0, 400), 8, /ends before its closing record/],
  ['a partitioned data set', xmit({ ...OURS, utility: 'IEBCOPY' }), 8, /packed by IEBCOPY.*\n.*SEQUENTIAL/],
  [
    'a tape that is cut off between blocks',
    tape([OURS]).subarray(0, 3 * 86 + 6 + 6 + BLOCKS[0].length),
    8,
    /ends within a data set/,
  ],
  ['a tape that has lost a block', tape([{ ...OURS, count: 3 }]), 8, /has 2 blocks, and its label says 000003/],
  ['a first volume alone', tape([{ ...OURS, trailer: 'EOV' }]), 8, /goes on on another volume/],
  ['a second volume alone', tape([{ ...OURS, volume: 2 }]), 8, /began on an earlier volume/],
  ['a tape of several data sets', tape([OURS, OTHER]), 2, /input.dataset .* 1 \(AS.FILE011.DECOMP\), 2 \(OTHER\)/],
  ['TERSE', hex('05 01 7FF4 0C 00 00 00 00 00 00 00 9A 3B 11 7E 55 21'), 8, /TERSE.*tersedecompress -b/],
  [
    'ADASAV',
    join([rdw(ebcdic('ADASAV  SAVE'), Buffer.alloc(40)), rdw(Buffer.alloc(90, 7))]),
    8,
    /ADASAV backup.*ADAULD SAVETAPE/,
  ],
  [
    'a text-mode transfer',
    Buffer.from('10 MUELLER   BERLIN\r\n11 SCHMIDT   BONN\r\n'),
    8,
    /text mode.*cannot be undone/,
  ],
  ["FTP's block mode", hex('80 0004 0004C1C2 80 0003 0003C3 40 0000'), 8, /block mode/],
])('%s is named, with the remedy', async (_, data, exit, message) => {
  const { code, err, records } = await convert(FDT, data);
  expect([code, err, records]).toEqual([exit, expect.stringMatching(message), undefined]);
});
