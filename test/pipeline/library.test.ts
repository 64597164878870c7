import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import * as library from '../../pipeline/index.js';
import { Folder, ROOT } from '../support/folder.js';
import { hex } from '../support/plain-encoder.js';
import { STAFF_DATA, STAFF_FDT, STAFF_INPUT } from '../support/staff.js';

const { AdaflowError, readRecords, runJob } = library;
const folderWith = (data) =>
  new Folder({
    'in.dat': data,
    'in.fdt': STAFF_FDT,
    'job.yaml': { input: STAFF_INPUT, outputs: [{ to: '${name}.csv' }] },
  });

test('exports what the docs describe, and no more', () => {
  expect(Object.keys(library).sort()).toEqual([
    'AdaflowError',
    'defineStage',
    'mapRecords',
    'readRecords',
    'runJob',
    'z',
  ]);
});

test('the built package has the same exports, and starts from its stored bytecode', () => {
  const code = `const [library, { script }] = [await import('adaflow'), await import('./dist/load.cjs')];
    console.log(JSON.stringify([Object.keys(library), script.cachedDataRejected]))`;
  const printed = execFileSync(process.execPath, ['--input-type=module', '--eval', code], { cwd: ROOT });
  expect(JSON.parse(printed)).toEqual([Object.keys(library).sort(), false]);
});

test('runJob answers the summary, or throws an error with its exit code', async () => {
  const folder = folderWith(STAFF_DATA);
  const job = folder.at('job.yaml');
  await expect(runJob(job)).rejects.toSatisfy((error) => error instanceof AdaflowError && error.exitCode === 2);
  await expect(runJob(job, { variables: { name: 'x' }, signal: AbortSignal.abort() })).rejects.toMatchObject({
    exitCode: 20,
  });
  expect(folder.has('x.csv')).toBe(false);
  expect(await runJob(job, { variables: { name: 'x' } })).toMatchObject({ exit_code: 0, read: 3 });
  expect(folder.lines('x.csv')).toHaveLength(4);
});

test('readRecords gives exact values, and throws at a bad record after those before it', async () => {
  const folder = folderWith(hex(STAFF_DATA.toString('hex').replace('730484f', '7304844')));
  const records = [];
  const readAll = async () => {
    for await (const record of readRecords({ ...STAFF_INPUT, from: folder.at('in.dat'), fdt: folder.at('in.fdt') }))
      records.push(record);
  };
  await expect(readAll()).rejects.toThrow(/record 3 .* is not packed decimal/);
  expect(records).toMatchObject([
    { ISN: 1, NAME: 'Müller', BIRTH: '1962-12-04', AQ: [{ SALARY: '950.50', AT: [5, 7] }, { SALARY: '1200.00' }] },
    { ISN: 2, BIRTH: null, AZ: [] },
  ]);
});
