import { describe, expect, test } from 'vitest';
import { REJECTS } from '../support/folder.js';
import { isns, staff } from '../support/staff.js';

describe('exit 6', () => {
  const run = (body, job = {}) =>
    staff({
      stages: [{ exit6: { exit: 'exit.mjs' } }],
      files: { 'exit.mjs': `export default (record) => { ${body} };` },
      ...job,
    });

  test('edits, drops and adds records, and is called once more at the end', async () => {
    const { records, summary } = await run(`
      if (record === null) return { ISN: 99, NAME: 'Last', AZ: ['X'] };
      if (record.ISN === 1) record.AQ[0].SALARY = '1.25';
      if (record.ISN === 2) return null;
      if (record.ISN === 3) return [record, { ...record, ISN: 50, BIRTH: null }];`);
    expect(isns(records)).toEqual([1, 3, 50, 99]);
    expect(records[0].AQ).toEqual([
      { AR: 'EUR', SALARY: 1.25, AT: [5, 7] },
      { AR: 'DEM', SALARY: 1200, AT: [] },
    ]);
    expect(records[2]).toEqual({ ...records[1], ISN: 50, BIRTH: null });
    expect(records[3]).toMatchObject({ NAME: 'Last', AZ: ['X'], AQ: [], BIRTH: null });
    expect(summary.outputs[0]).toMatchObject({ read: 3, added: 2, written: 4, filtered: 1 });
  });

  test.each([
    ["record.AL = 'long'", 'value-too-long'],
    ["record.AQ = [{ SALARY: '0.001' }]", 'inexact'],
    ['record.AQ = [{ SALARY: 1e8 }]', 'out-of-range'],
    ["record.NAME = '€'", 'unmappable-character'],
    ["record.BIRTH = '2023-02-29'", 'bad-date'],
    ["record.AZ = 'X'", 'user-code'],
    ['return [record, { ...record }]', 'user-code'],
  ])('%s rejects the record', async (statement, code) => {
    const { records, rejects } = await run(`if (record?.ISN === 2) { ${statement} }`, { rejects: REJECTS });
    expect([isns(records), rejects]).toMatchObject([[1, 3], [{ isn: 2, code }]]);
  });

  test('runs within compress', async () => {
    const outputs = [{ to: 'x.uld', format: 'records' }];
    const { summary } = await run('return record?.ISN === 1 ? record : null', {
      stages: [{ compress: { exit: 'exit.mjs' } }],
      outputs,
    });
    expect(summary.reports[0].figures.records_compressed).toBe(1);
  });
});

describe("a stage of the user's own", () => {
  const withPlugin = (plan, use = 'own') =>
    staff({
      plugins: ['own.mjs'],
      stages: [use],
      files: {
        'own.mjs': `import { Transform } from 'node:stream';
          export default ({ z, mapRecords }) => ({
            name: 'own', options: z.strictObject({ suffix: z.string().default('') }), plan: (options, layout) => ${plan},
          });`,
      },
    });

  test('gets its options, and can give records other fields', async () => {
    const plan = "mapRecords(layout, (record) => ({ CODE: record.AL + options.suffix }), { fdt: '1,XX,9,A ; CODE' })";
    expect((await withPlugin(plan, { own: { suffix: '!' } })).records[1]).toEqual({ ISN: 2, CODE: 'UK!' });
    expect(await withPlugin(plan, { own: { sufix: '!' } })).toMatchObject({
      code: 2,
      err: expect.stringContaining('Did you mean suffix?'),
    });
  });

  const transform = (body) =>
    `({ layout, transform: new Transform({ objectMode: true, transform: (batch, _, done) => ${body} }) })`;

  test('can be a plain Transform', async () => {
    expect(isns((await withPlugin(transform('done(null, batch)'))).records)).toEqual([1, 2, 3]);
  });

  test.each([
    ['loses records', transform('done(null, { ...batch, count: 1 })'), 2, '2 records vanished'],
    ['swallows a batch', transform('done()'), 2, '3 records vanished'],
    ['fails', transform("done(new Error('broken'))"), 8, 'The stage own failed: broken'],
    ['plans nothing', 'undefined', 2, 'must answer a layout and a transform'],
  ])('that %s stops the job', async (_, plan, code, message) => {
    expect(await withPlugin(plan)).toMatchObject({ code, records: undefined, err: expect.stringContaining(message) });
  });
});
