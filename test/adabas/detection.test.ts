import { describe, expect, test } from 'vitest';
import { convert, Folder, REJECTS } from '../support/folder.js';
import {
  blocked,
  compressed,
  decompressed,
  ebcdic,
  fdtRecord,
  hex,
  join,
  number,
  rdw,
  unloadRecord,
} from '../support/plain-encoder.js';
import { isns, PEOPLE, STAFF, STAFF_DATA, STAFF_FDT, STAFF_INPUT } from '../support/staff.js';

const TWENTY = Array.from({ length: 20 }, (_, at) => at + 1);
const unloaded = (envelope = {}) =>
  TWENTY.map((isn) => unloadRecord(isn, compressed(STAFF, PEOPLE[isn % 3]), envelope));
const run = (data, job = {}) => convert(STAFF_FDT, data, { ...job, input: { codepage: 37, ...job.input } });
const skipped = ({ summary }) => summary.notes.filter(({ code }) => code === 'skipped').map(({ count }) => count);

describe.each(['rdw', 'bdw'])('with the framing %s', (framing) => {
  const framed = (records) => (framing === 'bdw' ? blocked(records, 3) : join(records));

  test.each([...'ABCD'])('an unload in layout %s with descriptor entries', async (layout) => {
    const result = await run(framed([fdtRecord(STAFF), ...unloaded({ layout, entries: hex('0007 C1C1 02C1 00') })]));
    expect(result.summary.input.reading).toMatchObject({ kind: 'compressed', framing, unload_layout: layout });
    expect([isns(result.records), skipped(result)]).toEqual([TWENTY, [1, 20]]);
  });

  test.each([
    [true, 1],
    [true, 2],
    [false, 1],
    [false, 2],
  ])('decompressed records, ISN %s, counts %i', async (isn, counts) => {
    const one = (at) => rdw(isn ? number(at, 4) : [], decompressed(STAFF, PEOPLE[at % 3], { counts, padEmpty: true }));
    const { summary, records } = await run(framed(TWENTY.map(one)));
    expect(summary.input.reading).toMatchObject({ kind: 'decompressed', framing, isn, counts });
    expect(records.map(({ AZ }) => AZ)).toEqual(TWENTY.map((at) => PEOPLE[at % 3].AZ));
  });
});

test('fixed-length records, with and without filler', async () => {
  const expected = [
    { AA: 'AB', AB: 1 },
    { AA: 'CD', AB: -2 },
  ];
  expect((await convert('1,AA,2,A / 1,AB,1,P', hex('C1C21C C3C42D'))).records).toEqual(expected);
  expect(
    (await convert('1,AA,2,A / 1,AB,1,P', hex('C1C21C4040 C3C42D0000'), { input: { record_length: 5 } })).records,
  ).toEqual(expected);
});

test('two readings that both fit stop the job, and their keys are named', async () => {
  const { code, err } = await convert('1,AA,2,A', Buffer.alloc(12, 0xc1));
  expect([code, err]).toEqual([8, expect.stringMatching(/can be read in 2 ways[^]*isn: true[^]*isn: false[^]*C1 C1/)]);
});

test('a concatenation repeats the FDT', async () => {
  const result = await run(join([STAFF_DATA, fdtRecord(STAFF), unloaded().slice(3)]));
  expect([isns(result.records), skipped(result)]).toEqual([TWENTY, [2]]);
});

test('several files are read as one, in the order of their numbers', async () => {
  const files = {
    'in.fdt': STAFF_FDT,
    'part2.uld': STAFF_DATA,
    'part10.uld': join([fdtRecord(STAFF), unloaded().slice(3)]),
  };
  const { folder } = await new Folder(files).run({
    input: { ...STAFF_INPUT, from: 'part*.uld' },
    outputs: [{ to: 'x.jsonl' }],
  });
  expect(isns(folder.json('x.jsonl'))).toEqual(TWENTY);
});

test('a leading record of unknown kind is skipped with a warning', async () => {
  const data = join([rdw(ebcdic('SOME HEADER')), unloaded()]);
  expect((await run(data)).summary.warnings).toEqual([expect.stringContaining('input.fdt_records')]);
  expect((await run(data, { input: { fdt_records: 1 } })).summary).toMatchObject({ read: 20, warnings: [] });
});

test.each([0, 1, 10, 19])('no damaged byte makes record %i pass for an FDT record', async (position) => {
  for (let at = 4; at < 24; at++) {
    const records = unloaded();
    records[position][Math.min(at, records[position].length - 1)] ^= 0xff;
    const result = await run(join([fdtRecord(STAFF), records]), { rejects: REJECTS });
    expect([at, result.summary.read, result.records.length + result.rejects.length]).toEqual([at, 20, 20]);
  }
});

test('a length that was damaged to less does not turn fields into descriptor entries', async () => {
  const records = unloaded();
  records[5].writeUInt16BE(6 + 5, 4);
  expect((await run(join(records), { rejects: REJECTS })).rejects).toMatchObject([{ record: 6, code: 'bad-length' }]);
});

test.each([
  ['an unload of nothing', fdtRecord(STAFF)],
  ['an empty file', hex('')],
])('%s is done, with exit code 4', async (_, data) => {
  expect(await run(data)).toMatchObject({ code: 4, records: [] });
});
