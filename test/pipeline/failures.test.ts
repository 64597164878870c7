import { describe, expect, test } from 'vitest';
import { convert, Folder, REJECTS } from '../support/folder.js';
import { hex, join, unloadRecord } from '../support/plain-encoder.js';
import { isns, staff, STAFF_DATA, STAFF_FDT, STAFF_INPUT } from '../support/staff.js';

const BAD_DIGIT = hex(STAFF_DATA.toString('hex').replace('95050f', '95a50f'));
const JOB = { input: STAFF_INPUT, outputs: [{ to: 'out/x.csv' }, { to: 'new/x.jsonl' }] };

test.each([
  [
    'a cut-off file',
    { 'in.dat': STAFF_DATA.subarray(0, -5) },
    8,
    /in.dat: record 3 \(byte \d+\): The file ends \d+ bytes into a record.\nThe file was probably cut off/,
  ],
  [
    'a wrong FDT',
    { 'in.fdt': STAFF_FDT.replace('1,AH', '1,XX,2,P\n1,XY,9,A,FI\n1,AH') },
    8,
    /the FDT does not fit its first records[^]*It begins/,
  ],
  [
    'a bad packed digit',
    { 'in.dat': BAD_DIGIT },
    8,
    /in.dat: record 1 \(ISN 1, byte \d+\): SALARY \(AS\), occurrence 1: 95 A5 0F is not packed decimal/,
  ],
  [
    'a misspelt key',
    { 'job.yaml': 'input:\n  from: in.dat\n  ftd: in.fdt\noutputs:\n  - to: out/x.csv\n' },
    2,
    /^job.yaml:3:3: There is no key ftd here. Did you mean fdt\?\n$/,
  ],
  [
    'a missing input',
    { 'job.yaml': { ...JOB, input: { ...STAFF_INPUT, from: 'no.dat' } } },
    20,
    /Cannot read no.dat: there is no such file/,
  ],
  [
    'an output that cannot be written',
    { 'job.yaml': { ...JOB, outputs: [...JOB.outputs, { to: 'in.dat/x.csv' }] } },
    20,
    /Cannot write in in.dat: a part of its path/,
  ],
  [
    'an output over an input',
    { 'job.yaml': { ...JOB, outputs: [{ to: 'in.dat', format: 'csv' }] } },
    2,
    /would replace a file that the job reads/,
  ],
  [
    'two outputs of one name',
    { 'job.yaml': { ...JOB, outputs: [{ to: 'x.csv' }, { to: 'x.AZ.csv' }] } },
    2,
    /would be written twice/,
  ],
])('%s stops the job and leaves earlier output as it was', async (_, files, code, message) => {
  const folder = new Folder({
    'in.fdt': STAFF_FDT,
    'in.dat': STAFF_DATA,
    'job.yaml': JOB,
    'out/x.csv': 'earlier',
    ...files,
  });
  const result = await folder.run();
  expect([result.code, result.err, result.summary.status]).toEqual([code, expect.stringMatching(message), 'failed']);
  expect([folder.list(), folder.list('out'), folder.text('out/x.csv')]).toEqual([
    ['in.dat', 'in.fdt', 'job.yaml', 'out'],
    ['x.csv'],
    'earlier',
  ]);
});

describe('with rejects', () => {
  const run = (rejects) => convert(STAFF_FDT, BAD_DIGIT, { ...JOB, rejects });

  test('a bad record is one line, and is in none of the tables', async () => {
    const { code, rejects, folder, summary } = await run(REJECTS);
    const offset = BAD_DIGIT.readUInt16BE(0);
    expect([code, rejects]).toEqual([
      4,
      [
        {
          version: 1,
          input: expect.stringMatching(/in.dat$/),
          record: 1,
          offset,
          isn: 1,
          stage: 'decompress',
          field: 'SALARY',
          index: 1,
          code: 'bad-packed',
          response: 52,
          reading: { kind: 'compressed', framing: 'rdw', unload_layout: 'A', counts: 1 },
          message: expect.any(String),
          hex: BAD_DIGIT.toString('hex', offset + 4, offset + BAD_DIGIT.readUInt16BE(offset)),
        },
      ],
    ]);
    expect(
      folder
        .list('out')
        .flatMap((name) => folder.lines(`out/${name}`))
        .filter((line) => line.startsWith('1,')),
    ).toEqual([]);
    expect(summary).toMatchObject({
      version: 1,
      rejected: 1,
      outputs: Array(2).fill({ read: 3, written: 2, filtered: 0, rejected: 1 }),
    });
  });

  test('one more than max stops the job', async () => {
    expect(await run({ ...REJECTS, max: 1 })).toMatchObject({ code: 4 });
    expect(await run({ ...REJECTS, max: 0 })).toMatchObject({ code: 8, rejects: undefined });
  });

  test('a bad value in the last table takes the record out of the first', async () => {
    const data = join([
      unloadRecord(1, hex('02 C1 02 05 0733771F 02 1F')),
      unloadRecord(2, hex('02 C2 01 05 0733771F')),
    ]);
    const job = { outputs: [{ to: 'x.csv' }], rejects: REJECTS };
    const { folder, rejects } = await convert('1,AA,1,A / 1,AB,4,P,MU,DT=E(NATDATE)', data, job);
    expect([folder.text('x.csv'), folder.text('x.AB.csv')]).toEqual([
      'ISN,AA\n2,B\n',
      'ISN,AB_INDEX,AB\n2,1,2008-12-31\n',
    ]);
    expect(rejects).toMatchObject([{ isn: 1, index: 2, code: 'bad-date' }]);
  });

  test("a record that one output rejects is still in the others, and does not use up that output's limit", async () => {
    const outputs = [
      { to: 'out.jsonl' },
      { to: 'x.csv', encoding: 'ascii', stages: [{ strip: { fields: ['NAME'], limit: 1 } }] },
    ];
    const { records, folder } = await staff({ outputs, rejects: REJECTS });
    expect([isns(records), folder.lines('x.csv')]).toEqual([
      [1, 2, 3],
      ['NAME', "O'Neil"],
    ]);
  });
});
