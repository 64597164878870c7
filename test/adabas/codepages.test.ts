import { spawnSync } from 'node:child_process';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { findCodepage, openCodepageFor } from '../../adabas/codepages/codepage.js';
import { convert, REJECTS } from '../support/folder.js';
import { e4, hex, rdw } from '../support/plain-encoder.js';

const range = (from, to) => Array.from({ length: to - from + 1 }, (_, at) => from + at);

/** Each code is on a line of its own, and one that glibc does not know leaves its line empty. */
function glibc(page, codes) {
  const input = Buffer.from(codes.flatMap((code) => [...code, 0x25]));
  const { stdout } = spawnSync('iconv', ['-c', '-f', `IBM${String(page).padStart(3, '0')}`, '-t', 'UTF-8'], { input });
  return String(stdout ?? '')
    .split('\n')
    .slice(0, -1);
}

describe.skipIf(glibc(1141, [[0x9f]])[0] !== '€')("against glibc's iconv", () => {
  const differences = (page, codes) => {
    const theirs = glibc(page, codes);
    expect(theirs).toHaveLength(codes.length);
    return codes.filter((code, at) => (findCodepage(page).decode(Buffer.from(code)) ?? '') !== theirs[at]);
  };
  const singles = range(0, 255)
    .filter((byte) => byte !== 0x25)
    .map((byte) => [byte]);

  test.each([37, 273, 277, 280, 284, 297, 500, 1025, 1047, 1112, 1122, 1123, ...range(1140, 1149), 1153])(
    '%i is the same',
    (page) => {
      expect(differences(page, singles)).toEqual([]);
    },
  );

  test.each([
    [278, [0x71, 0xe0]],
    [285, [0xa1]],
    [871, [0x4a, 0xc0]],
  ])('%i differs only where ICU does', (page, bytes) => {
    expect(differences(page, singles).flat()).toEqual(bytes);
  });

  test.each([
    [930, 11_635],
    [933, 10_757],
    [935, 9356],
    [937, 20_264],
    [939, 11_635],
  ])('%i has the same %i double-byte characters', (page, count) => {
    const all = range(0x40, 0xfe).flatMap((lead) => range(0x40, 0xfe).map((trail) => [0x0e, lead, trail, 0x0f]));
    const known = all.filter((code) => findCodepage(page).decode(Buffer.from(code)));
    expect([known.length, differences(page, known)]).toEqual([count, []]);
  });
});

test('every spelling names one page, which iconv-lite then knows', () => {
  expect(new Set([37, '037', 'cp037', 'IBM-037', 'ibm37'].map((name) => findCodepage(name))).size).toBe(1);
  expect(iconv.decode(hex('4A C0'), findCodepage(273).name)).toBe('Ää');
  expect(() => findCodepage(38)).toThrow('There is no code page 38');
});

test.each([
  [37, 'iso-8859-1'],
  [273, 'iso-8859-1'],
  [870, 'iso-8859-2'],
  [1025, 'iso-8859-5'],
  [1141, 'windows-1252'],
  [930, 'utf-8'],
])('the default target for %i is %s', (page, name) => expect(openCodepageFor(findCodepage(page)).name).toBe(name));

const PLAIN = { kind: 'decompressed', framing: 'rdw', isn: false };
const textOf = async (bytes, input, files = {}) =>
  (await convert(`1,AA,${hex(bytes).length},A`, rdw(hex(bytes)), { input: { ...PLAIN, ...input }, files })).records?.[0]
    .AA;

test('shifted text is read and written', async () => {
  expect(await textOf('C1 0E 4562 4566 0F 40', { codepage: 939 })).toBe('A日本');
  const job = { stages: [{ convert: { codepage: 939 } }], outputs: [{ to: 'x', format: 'records' }] };
  expect((await convert('1,AA,8,A', e4(Buffer.from('A日本 ')), job)).folder.bytes('x')).toEqual(
    rdw(hex('C1 0E 4562 4566 0F 40')),
  );
});

test('NL and LF can change places', async () => {
  expect(await textOf('15 25 C1', { codepage: 1047 })).toBe('\u0085\nA');
  expect(await textOf('15 25 C1', { codepage: 1047, swap_nl_lf: true })).toBe('\n\u0085A');
});

test("a table of the user's own changes a page, unless two bytes would become one", async () => {
  const input = { codepage: 37, codepage_table: 'own.txt' };
  expect(await textOf('4A 63', input, { 'own.txt': 'EBCDIC\r\n4a,c4 ; Ä\r\n63 U+20AC\r\n' })).toBe('Ä€');
  const { code, err } = await convert('1,AA,1,A', rdw(hex('4A')), { input, files: { 'own.txt': '4A,C4' } });
  expect([code, err]).toEqual([2, expect.stringContaining('4A 63 would both mean')]);
});

test('a job without a code page is warned only if the data depends on it', async () => {
  const warnings = async (bytes, input = {}) =>
    (await convert('1,AA,2,A', rdw(hex(bytes)), { input })).summary.warnings;
  expect(await warnings('C1 F1')).toEqual([]);
  expect(await warnings('C1 4A')).toEqual([expect.stringContaining('4A, which is ¢ there and Ä in 273')]);
  expect(await warnings('C1 4A', { codepage: 37 })).toEqual([]);
});

test('bytes that are no UTF-8 are rejected and not replaced', async () => {
  const { rejects } = await convert('1,AA,2,A', e4(hex('41 E4')), { rejects: REJECTS });
  expect(rejects).toMatchObject([{ code: 'bad-text', message: expect.stringContaining('input.codepage') }]);
});
