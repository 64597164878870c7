import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import iconv from 'iconv-lite';
import { describe, expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { Folder, ROOT } from '../support/folder.js';
import { isns, STAFF_DATA, STAFF_FDT } from '../support/staff.js';

const INPUT = 'input: { from: in.dat, fdt: in.fdt, codepage: 037 }\n';
const run = (job, ...flags) => new Folder({ 'in.dat': STAFF_DATA, 'in.fdt': STAFF_FDT }).run(job, ...flags);

test('all faults are told at once, each with its line and column', async () => {
  const { code, err } = await run(`${INPUT}stages:
  - decompres
  - unload: { limit: many }
outputs:
  - to: x.xls
  - { to: x.csv, delimeter: ";" }
`);
  expect([code, err.trimEnd().split('\n')]).toEqual([
    2,
    [
      'job.yaml:3:5: There is no stage decompres. Did you mean decompress?',
      'job.yaml:4:22: limit must be a number, and it is "many".',
      expect.stringMatching(/^job.yaml:6:9: The name does not say which format/),
      'job.yaml:7:18: There is no key delimeter here. Did you mean delimiter?',
    ],
  ]);
});

test.each([
  ['', 'this file has no keys'],
  [INPUT, 'The key outputs is missing'],
  [`${INPUT}outputs: [{ to: x.csv }`, 'job.yaml:2:'],
  [`${INPUT}outputs:\n  - to: \${dat}.csv`, 'job.yaml:3:9: There is no variable dat. Did you mean date?'],
  [
    `${INPUT}outputs:\n  - to: x.csv\n    stages:\n      - strip: { where: "AL = 'D' and AX = 1" }`,
    'job.yaml:5:39: There is no field AX',
  ],
  [`${INPUT}outputs: [{ to: "-", format: csv }]`, 'cannot go to standard output'],
  [
    `a: &a [1, 1]\n${[...'bcdefghijklmnopq'].map((key, at) => `${key}: &${key} [${`*${'abcdefghijklmnop'[at]}, `.repeat(9)}]`).join('\n')}`,
    'aliases expand',
  ],
  [`input: ${'['.repeat(5000)}`, 'nested more than 100 deep'],
])('a wrong job is refused %#', async (job, message) => {
  const { code, err } = await new Folder({ 'in.dat': STAFF_DATA, 'in.fdt': STAFF_FDT, 'job.yaml': job }).run();
  expect([code, err]).toEqual([2, expect.stringContaining(message)]);
});

test('variables come from --set, the environment and the clock, and stay text in an expression', async () => {
  vi.stubEnv('MOST', '1');
  const job = `${INPUT}outputs:
  - to: \${job}-\${date}.jsonl
    stages:
      - strip:
          where: AE = '\${name}'
          limit: \${env.MOST}
`;
  const { folder } = await run(job, '--set', "name=O'Neil");
  vi.unstubAllEnvs();
  expect(isns(folder.json(folder.list().find((name) => /^job-\d{4}-\d\d-\d\d.jsonl$/.test(name))))).toEqual([2]);
});

test.each(['utf-16', 'windows-1252'])('a job saved in %s with CRLF gives the same', async (encoding) => {
  const job = `${INPUT}stages: [unload: { where: "AE = 'Müller'" }]\noutputs: [to: X.JSONL]\n`.replaceAll('\n', '\r\n');
  expect(isns((await run(iconv.encode(job, encoding))).folder.json('X.JSONL'))).toEqual([1]);
});

describe('the JSON Schema', () => {
  const text = () => readFileSync(`${ROOT}/job.schema.json`, 'utf8');

  test('is the one that the command prints', async () => {
    expect((await new Folder().command('schema')).out).toBe(text());
  });

  test.each([
    ['stages: [decompress, unload: { limit: "${n}" }]\noutputs: [{ to: x.csv, excel: true }]', true],
    ['plugins: [own.mjs]\nstages: [own: { a: 1 }]\noutputs: [to: x.csv]', true],
    ['stages: [decompres]\noutputs: [to: x.csv]', false],
    ['stages: [unload: { limt: 1 }]\noutputs: [to: x.csv]', false],
    ['outputs: [{ to: x.csv, exel: true }]', false],
  ])('judges %j', (job, valid) => {
    expect(new Ajv({ strict: false }).validate(JSON.parse(text()), parse(INPUT + job))).toBe(valid);
  });
});
