import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { Folder, REJECTS, SAMPLES } from '../support/folder.js';

describe.skipIf(!SAMPLES)('a backup that Adabas wrote', () => {
  const from = `${SAMPLES}/backup/adabck-7.4.0-db23-file4.bck`;
  const decoded = () => JSON.parse(readFileSync(`${SAMPLES}/backup/file4-decoded.json`, 'utf8'));
  // JSON shows B8 as a string, because it can have more than 15 digits.
  const asText = (value) =>
    JSON.parse(JSON.stringify(value, (_, one) => (typeof one === 'number' ? String(one) : one)));
  const run = (input, files = {}, job = {}) =>
    new Folder(files).run({ input: { from, ...input }, outputs: [{ to: 'x.jsonl' }, { to: 'x.csv' }], ...job });

  test('gives its 18 records and 470 occurrences', async () => {
    const { code, folder } = await run({ file: 4 });
    const expected = asText(decoded());
    const table = (name) => parse(folder.text(name), { columns: true });
    expect([code, expected.length]).toEqual([0, 18]);
    expect(asText(folder.json('x.jsonl'))).toEqual(expected);
    expect(table('x.csv')).toEqual(expected.map((record) => ({ ...record, MA: undefined, ZB: undefined })));
    const occurrences = expected.flatMap(({ ISN, MA }) =>
      MA.map((one, at) => ({ ISN, MA_INDEX: `${at + 1}`, ...one })),
    );
    expect([table('x.MA.csv'), occurrences.length]).toEqual([occurrences, 470]);
    expect(table('x.ZB.csv').map(({ ZB }) => ZB)).toEqual(expected.flatMap(({ ZB }) => ZB));
  });

  test("takes the file's FDT as text, and with it the date mask", async () => {
    const { folder } = await run({ file: 4, fdt: `${SAMPLES}/fdt/Data_Designer.fdt` });
    expect(folder.json('x.jsonl').find(({ ISN }) => ISN === 42).ZB).toEqual(['2019-01-30T07:41:40']);
  });

  test("refuses another file's FDT, and a file that it lacks", async () => {
    expect(await run({ file: 4, fdt: `${SAMPLES}/fdt/employees.fdt` })).toMatchObject({
      code: 2,
      err: expect.stringContaining('not that of file 4'),
    });
    expect(await run({ file: 9 })).toMatchObject({ code: 2, err: expect.stringContaining('has no file 9. It has: 4') });
  });

  test('of another version and without records is done, with exit code 4', async () => {
    const empty = { from: `${SAMPLES}/backup/adabck-6.7.1-db200-empty.bck` };
    const { err } = await run(empty);
    const [, file] = /: (\d+) \(/.exec(err.split('choose')[1]);
    expect(await run({ ...empty, file: Number(file) })).toMatchObject({ code: 4, summary: { read: 0 } });
  });

  test.each([
    ['cut off', (bytes) => bytes.subarray(0, 0x1f398 + 2000), 'ends before its closing item'],
    ['with a wrong record length', (bytes) => bytes.fill(3, 0x1f398, 0x1f399), 'do not fill it'],
  ])('%s stops the job, even with rejects', async (_, damage, message) => {
    const { code, err, folder } = await run(
      { from: 'x.bck', file: 4 },
      { 'x.bck': damage(readFileSync(from)) },
      { rejects: REJECTS },
    );
    expect([code, err, folder.list()]).toEqual([8, expect.stringContaining(message), ['job.yaml', 'x.bck']]);
  });
});
