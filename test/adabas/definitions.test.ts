import { readdirSync, readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { findCodepage } from '../../adabas/codepages/codepage.js';
import { applyDdm } from '../../adabas/definitions/apply-ddm.js';
import { parseDdm } from '../../adabas/definitions/ddm.js';
import { parseFdt } from '../../adabas/definitions/parse-fdt.js';
import { printFdt } from '../../adabas/definitions/print-fdt.js';
import { decodeFile } from '../../adabas/definitions/text.js';
import { SAMPLES } from '../support/folder.js';

const read = (text) => parseFdt(decodeFile(Buffer.from(text)), 'x.fdt').fdt;
const lines = (fdt) => printFdt(fdt, 'open-systems').text.trimEnd().split('\n');

const OPEN = [
  '1,AA,8,A,DE,UQ',
  '1,AB',
  '2,AC,0,W,NU',
  '2,AD,0,A,NU,LA,NB',
  '1,AE,0,A,NU,LB,NB,NV',
  '1,AF,PE',
  '2,AG,4,F,FI',
  '2,AH,8,G,MU',
  '1,AI,8,P,NC,NN,TZ,CR,DT=E(DATETIME),SY=TIME',
  '1,DE,3,B',
  '1,AK,29,U',
  'S1=AA(1,4)',
  'S2,UQ=AA(1,4),AK(1,2)',
  'PH=PHONETIC(AA)',
];
const CARDS = [
  ...OPEN.slice(0, 11).map((line) => `ADACMP FNDEF='0${line}'  a remark`),
  "ADACMP SUBDE='S1=AA(1,4)'",
  "ADACMP SUPDE='S2,UQ=AA(1,4),-'",
  "ADACMP 'AK(1,2)'",
  "ADACMP PHONDE='PH(AA)'",
];
const JCL = [
  '//COMPRESS JOB (1)',
  '//CMP EXEC PGM=ADARUN',
  '//DDCARD DD *',
  'ADARUN PROG=ADACMP',
  '/*',
  '//DDKARTE DD *',
  'ADACMP COMPRESS FILE=1',
  '* a comment',
  ...CARDS,
  '/*',
];
const numbered = JCL.map((line, at) => line.padEnd(72) + String(at * 100).padStart(8, '0'));

test.each([
  ['open-systems text', OPEN.join('\n')],
  ['with blanks and comments', OPEN.map((line) => `  ${line.replaceAll(',', ' , ')} ; it's a remark`).join('\n\n')],
  ['in lower case', OPEN.join('\n').toLowerCase()],
  ['with a byte-order mark and CRLF', `\ufeff${OPEN.join('\r\n')}\r\n`],
  ['in UTF-16', iconv.encode(OPEN.join('\r\n'), 'utf-16')],
  ['in Windows-1252', iconv.encode(`; Größe\n${OPEN.join('\n')}`, 'windows-1252')],
  ['cards', CARDS.join('\n')],
  ['whole JCL with sequence numbers', numbered.join('\n')],
  ['an EBCDIC member of 80-byte records', findCodepage(37).encode(numbered.join(''))],
])('an FDT as %s', (_, text) => {
  expect(lines(read(text))).toEqual(OPEN);
});

test('the cards that are printed read back the same', () => {
  const fdt = read(
    [...CARDS, "ADACMP HYPDE='1,HY,20,A,NU=AA,AK'", "ADACMP COLDE='2,CN=AA'", "ADACMP SUBFN='F1=AA(1,2)'"].join('\n'),
  );
  expect(read(printFdt(fdt, 'mainframe').text)).toEqual(fdt);
  expect(printFdt(fdt, 'open-systems').omissions.map((text) => text.slice(0, 2))).toEqual(['HY', 'CN', 'F1']);
});

test.each([
  ['1,AA,8,X', 'x.fdt:1: AA has the format "X"'],
  ['1,AA,8,A\n1,AA,2,A', 'x.fdt:2: AA is already defined on line 1'],
  ['1,AA,8,A\n3,AB,2,A', 'no group on level 2'],
  ['1,AA,300,A', 'write length 0 and LA'],
  ['1,AA,3,F', 'length is 1, 2, 4 or 8'],
  ['1,AA,8,A,FI,NU', 'both FI and NU'],
  ['1,AA,8,A,ZZ', 'has the option "ZZ"'],
  ['1,AA,PE', 'a group without fields'],
  ['1,AA,8,A\nS1=AB(1,2)', 'the parent AB'],
  ["ADACMP FNDEF='1,AA,8,A", 'A quote may be missing'],
  ["ADACMP FNDEF='1,AA,8,A'\nADACMP FNDFE='1,AB,8,A'", 'Did you mean FNDEF?'],
  ['; nothing', 'defines no fields'],
  ['DB: 001 FILE: 001  - X\n  1 AA NAME  A  8', 'is a Natural DDM'],
])('the FDT %j is refused', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

describe('a DDM', () => {
  const fdt = read('1,AA,5,P\n1,AB,4,P,NC\n1,AC,1,B\n1,AD,10,A');
  const row = (name, longName, format, length, descriptor = '') =>
    `  1 ${name} ${longName.padEnd(33)} ${format} ${length.padStart(4)}    ${descriptor}`;
  const DDM = [
    'DB: 001 FILE: 011  - PAY                              DEFAULT SEQUENCE:',
    'T L DB Name                              F Leng  S D Remark',
    row('AD', 'INITIAL', 'A', '1'),
    row('AD', 'NAME', 'A', '10'),
    row('AA', 'SALARY', 'P', '7.2'),
    '       HD=PAY/MONTH',
    row('AB', 'BIRTH', 'D', '6'),
    row('AB', 'N@BIRTH', 'I', '2'),
    row('AC', 'ACTIVE', 'L', '1'),
    row('S1', 'SUPER', 'A', '12', 'S'),
  ];
  const apply = (rows, warnings = []) =>
    applyDdm(fdt, parseDdm(decodeFile(Buffer.from(rows.join('\r\n'))), 'x.NSD'), 'x.NSD', (text) =>
      warnings.push(text),
    );

  test.each([
    ['as Natural saves it', DDM],
    ['with a decimal comma', DDM.map((line) => line.replace('7.2', '7,2'))],
    ['with line numbers', DDM.map((line, at) => `${String(at * 10).padStart(4, '0')}${line}`)],
  ])('%s gives names, decimals and types, and leaves the order to the FDT', (_, rows) => {
    const warnings = [];
    expect(apply(rows, warnings).entries).toMatchObject([
      { longName: 'SALARY', scale: 2 },
      { longName: 'BIRTH', type: 'natural-date' },
      { longName: 'ACTIVE', type: 'logical' },
      { longName: 'NAME', aliases: ['INITIAL'] },
    ]);
    expect(warnings).toEqual([]);
  });

  test('that disagrees with the FDT is reported', () => {
    const warnings = [];
    apply([row('AA', 'SALARY', 'N', '7.2'), row('ZZ', 'OTHER', 'A', '1')], warnings);
    expect(warnings).toEqual([
      expect.stringContaining('OTHER (ZZ)'),
      expect.stringContaining('is N7.2 in x.NSD but 5,P'),
    ]);
    expect(() => apply([row('ZZ', 'OTHER', 'A', '1')])).toThrow("another file's DDM");
  });
});

describe.skipIf(!SAMPLES)('real definitions', () => {
  const sample = (name) => readFileSync(`${SAMPLES}/${name}`);
  const all = (folder) => (SAMPLES ? readdirSync(`${SAMPLES}/${folder}`) : []);

  test.each(all('fdt').filter((name) => name.endsWith('.fdt')))(
    '%s has an entry for each line with a level',
    (name) => {
      const text = sample(`fdt/${name}`);
      const names = [...String(text).matchAll(/^\s*\d+\s*,\s*(\w\w)/gm)].map(([, short]) => short);
      expect(read(text).entries.map((entry) => entry.name)).toEqual(names);
    },
  );

  test('a printed field table agrees with the FDT', () => {
    const shape = (name) => read(sample(name)).entries.map((one) => [one.name, one.length, one.format, one.mask]);
    expect(shape('fdt/Data_Designer.adarep.txt')).toEqual(shape('fdt/Data_Designer.fdt'));
  });

  test("ADAFDU's parameters are no FDT", () => {
    expect(() => read(sample('fdt/Data_Designer.fdu'))).toThrow('x.fdt:');
  });

  test.each(all('ddm'))('%s has rows', (name) => {
    expect(parseDdm(decodeFile(sample(`ddm/${name}`)), name).length).toBeGreaterThan(0);
  });

  test('the EMPLOYEES DDM names the fields of its FDT', () => {
    const rows = parseDdm(decodeFile(sample('ddm/EmployeeX.systrans')), 'x');
    const fdt = applyDdm(read(sample('fdt/employees.fdt')), rows, 'x', () => undefined);
    expect([fdt.get('AE').longName, fdt.get('SALARY').name]).toEqual(['NAME', 'AS']);
  });
});
