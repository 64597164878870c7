import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { convert, spaced } from '../support/folder.js';
import { e4, ebcdic, fdtLines, field, hex, join, rdw } from '../support/plain-encoder.js';
import { PEOPLE, staff, STAFF, unloadOf } from '../support/staff.js';

const flat = (strip, options = {}) => staff({ outputs: [{ to: 'x.flat', stages: [{ strip }], ...options }] });
const FIELDS = ['ISN', 'AL', 'BIRTH', 'AZ'];

test('fixed records in EBCDIC have counts, null indicators and room for each occurrence', async () => {
  const { folder } = await flat({ fields: FIELDS, occurrences: { AZ: 2 }, limit: 2 });
  expect(folder.hex('x.flat')).toBe(
    spaced(
      join([
        hex('00000001 C44040 D5 0716942F 0002'),
        ebcdic('GERENG'),
        hex('00000002 E4D240 E8 0000000F 0000'),
        ebcdic('      '),
      ]),
    ),
  );
  expect(folder.text('x.cpy')).toMatch(
    /20 bytes a record[^]*F-BIRTH +PIC S9\(7\) COMP-3\.[^]*F-AZ +PIC X\(3\) OCCURS 2\./,
  );
});

test('variable records in ASCII have their lengths', async () => {
  const { folder } = await flat({ fields: FIELDS, where: 'ISN = 3' }, { variable: true, codepage: 'iso-8859-1' });
  expect(folder.bytes('x.flat')).toEqual(e4(hex('03000000 462020 4E 0730484C 0100 465245')));
});

test('display numbers give lines of text', async () => {
  const options = { numbers: 'display', framing: 'lines', codepage: 'iso-8859-1' };
  const { folder } = await flat({ fields: ['ISN', 'BIRTH', 'AS'], repeat: 'rows', where: 'ISN > 1' }, options);
  expect(folder.lines('x.flat')).toEqual([
    '0000000002Y          00000+000000000',
    '0000000003N2000-01-0100001-000000001',
  ]);
});

test('a fixed record needs to know its occurrences', async () => {
  expect(await flat({})).toMatchObject({ code: 2, err: expect.stringContaining('occurrences: { AZ: 5 }') });
});

test('a long record is rejected, or written in segments', async () => {
  const run = (options) =>
    convert('1,AA,0,A,LB', rdw(hex('00000005 C1')), {
      outputs: [{ to: 'x.flat', framing: 'rdw', lengths: { AA: 40_000 }, ...options }],
    });
  expect(await run({})).toMatchObject({ code: 8, err: expect.stringContaining('header: true') });
  const bytes = (await run({ header: true })).folder.bytes('x.flat');
  expect([bytes.length, bytes.subarray(4, 8), bytes.subarray(27_998, 28_002)]).toEqual([
    40_004 + 2 * 36,
    ebcdic('ADAH'),
    ebcdic('ADAC'),
  ]);
});

describe.skipIf(spawnSync('cobc', ['--version']).status !== 0)('GnuCOBOL', () => {
  const list = [
    ...STAFF,
    field('BA', 15, 'P'),
    field('BB', 5, 'U'),
    field('BC', 1, 'F'),
    field('BD', 3, 'B'),
    field('BE', 8, 'G'),
    field('BF', 12, 'B'),
    field('BG', 0, 'A', 'LA'),
    field('BH', 4, 'W'),
    field('BI', 1, 'P'),
    field('BJ', 2, 'A', 'NV'),
  ];
  const record = {
    ...PEOPLE[0],
    BA: 1n - 10n ** 29n,
    BB: -123n,
    BC: -5n,
    BD: 0xffffffn,
    BE: hex('4118000000000000'),
    BF: 1n,
    BG: 'long',
    BH: 'x',
    BI: 7n,
    BJ: hex('0102'),
  };
  const fields = {
    AA: { name: 'DATE' },
    AC: { name: `Größe/"#${'x'.repeat(40)}1` },
    AE: { name: `Größe/"#${'x'.repeat(40)}2` },
    BA: { scale: 4 },
    BI: { scale: 3 },
  };

  test.each([{}, { numbers: 'display' }, { variable: true }])(
    'compiles the copybook for %j, and agrees on the length and the values',
    async (options) => {
      const strip = { occurrences: options.variable ? { AT: 3 } : { AZ: 3, AQ: 4, AT: 3 } };
      const outputs = [{ to: 'x.flat', codepage: 'iso-8859-1', stages: [{ strip }], ...options }];
      const { folder } = await convert(fdtLines(list).join('\n'), unloadOf(list, [record]), {
        input: { codepage: 37, fields },
        outputs,
      });
      const bytes = folder.bytes('x.flat').subarray(options.variable ? 4 : 0);
      const program = `
      IDENTIFICATION DIVISION. PROGRAM-ID. SHOW.
      ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL.
      SELECT ONE ASSIGN TO "one.dat" SEQUENTIAL.
      DATA DIVISION. FILE SECTION. FD ONE. 01 RAW PIC X(${bytes.length}).
      WORKING-STORAGE SECTION. 01 SHOWN PIC -(25)9.9(4).
      LINKAGE SECTION. COPY "x.cpy".
      PROCEDURE DIVISION. OPEN INPUT ONE. READ ONE.
      SET ADDRESS OF F-RECORD-AREA TO ADDRESS OF RAW.
      ${['LENGTH OF F-RECORD-AREA', 'F-AT (1, 2)', 'F-BA', 'F-BB', 'F-BC', 'F-BD', 'F-BI'].map((one) => `COMPUTE SHOWN = ${one}. DISPLAY SHOWN.`).join('\n')}
      CLOSE ONE. STOP RUN.`;
      folder.write({ 'one.dat': bytes, 'show.cob': program.replace(/^ */gm, ' '.repeat(7)) });
      const cobc = (...args) => spawnSync('cobc', args, { cwd: folder.path, encoding: 'utf8' });
      expect(cobc('-x', '-std=ibm', '-fodoslide', 'show.cob')).toMatchObject({
        status: 0,
        stderr: expect.not.stringContaining('error'),
      });
      expect(spawnSync('./show', { cwd: folder.path, encoding: 'utf8' }).stdout.trim().split(/\s+/)).toEqual([
        `${bytes.length}.0000`,
        '7.0000',
        '-9999999999999999999999999.9999',
        '-123.0000',
        '-5.0000',
        '16777215.0000',
        '0.0070',
      ]);
    },
  );
});
