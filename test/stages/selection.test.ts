import { describe, expect, test } from 'vitest';
import { convert, REJECTS } from '../support/folder.js';
import { hex, join, unloadRecord } from '../support/plain-encoder.js';
import { isns, staff } from '../support/staff.js';

describe('unload', () => {
  test.each([
    [{ limit: 2 }, [1, 2], { read: 2, filtered: 0 }],
    [{ start_isn: 2 }, [2, 3], { read: 3, filtered: 1 }],
    [{ where: "AL <> 'D'", limit: 1 }, [2], { read: 2, filtered: 1 }],
  ])('%j', async (options, expected, counts) => {
    const { records, summary, folder } = await staff({ stages: [{ unload: { ...options, isn_list: 'x.isns' } }] });
    expect([isns(records), folder.lines('x.isns').map(Number)]).toEqual([expected, expected]);
    expect(summary.outputs[0]).toMatchObject(counts);
  });
});

describe('route', () => {
  const outputs = [{ to: '1.jsonl', route: 'out1' }, { to: '2.jsonl', route: 'out2' }, { to: 'all.jsonl' }];
  const routed = ({ folder }) => outputs.map(({ to }) => isns(folder.json(to)));
  const byExit = (body, job = {}) =>
    staff({
      stages: [{ route: { exit: './exit.mjs' } }],
      outputs,
      files: { 'exit.mjs': `export default ${body};` },
      ...job,
    });

  test('by expressions: a record takes several routes, or is ignored and counted', async () => {
    const result = await staff({ stages: [{ route: { out1: "AL = 'D'", out2: "AR = 'EUR'" } }], outputs });
    expect(routed(result)).toEqual([[1], [1, 3], [1, 3]]);
    expect(result.summary.notes[0]).toMatchObject({ code: 'ignored', count: 1 });
    expect(result.summary.outputs.map(({ read, written, filtered }) => [read, written, filtered])).toEqual([
      [3, 1, 2],
      [3, 2, 1],
      [3, 2, 1],
    ]);
  });

  test('by an exit that answers 1, 2, 3 or I', async () => {
    expect(routed(await byExit("(record) => ({ D: 3, UK: 'I', F: '2' })[record.AL]"))).toEqual([[1], [1, 3], [1, 3]]);
    expect(
      routed(await byExit("(record, { isn }) => (record.SALARY.includes('950.50') && isn === 1 ? 1 : 'I')")),
    ).toEqual([[1], [], [1]]);
  });

  test('another answer, or an exception, rejects the record', async () => {
    const { rejects } = await byExit(
      "({ ISN }) => { if (ISN === 3) throw new Error('no'); return ISN === 1 ? 4 : 1; }",
      { rejects: REJECTS },
    );
    expect(rejects).toMatchObject([
      { isn: 1, stage: 'route', code: 'user-code' },
      { isn: 3, message: 'Your code threw: no' },
    ]);
  });

  test('a misspelt field in an exit stops the job', async () => {
    expect(await byExit('(record) => record.SALRY')).toMatchObject({
      code: 2,
      err: expect.stringContaining('Did you mean SALARY?'),
    });
  });

  test('decodes only what it tests, so an ignored record may be bad elsewhere', async () => {
    const data = join([unloadRecord(1, hex('02 C1 02 1F')), unloadRecord(2, hex('02 C2 02 AA'))]);
    const { code, records } = await convert('1,AA,1,A / 1,AB,1,P', data, {
      stages: [{ route: { wanted: "AA = 'A'" } }],
    });
    expect([code, isns(records)]).toEqual([0, [1]]);
  });

  test('an unknown route is refused', async () => {
    const { code, err } = await staff({ stages: [{ route: { out1: 'ISN = 1', other: 'ISN = 2' } }], outputs });
    expect([code, err]).toEqual([2, expect.stringContaining('There is no route out2')]);
  });
});

describe('decompress', () => {
  const input = { kind: 'compressed', unload_layout: 'A' };
  const run = (stages) => convert('1,AA,2,A', unloadRecord(1, hex('04 C1C2C3')), { input, stages, rejects: REJECTS });

  test('rejects a value that is stored longer than its field, unless it may cut it', async () => {
    expect((await run([])).rejects).toMatchObject([{ code: 'value-too-long', stage: 'decompress' }]);
    expect(await run([{ decompress: { truncate: true } }])).toMatchObject({
      records: [{ AA: 'AB' }],
      summary: { notes: [{ code: 'truncated', count: 1 }] },
    });
  });
});
