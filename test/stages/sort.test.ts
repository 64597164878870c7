import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { convert, REJECTS } from '../support/folder.js';
import { e4, ebcdic, fdtLines, field, hex, join, number } from '../support/plain-encoder.js';
import { seeded } from '../support/random-files.js';
import { isns, staff, unloadOf } from '../support/staff.js';

describe('sort', () => {
  test.each([
    [{ by: 'ISN desc' }, [3, 2, 1]],
    [{ by: 'NAME' }, [3, 1, 2]],
    [{ by: 'NAME', collation: 'target' }, [1, 2, 3]],
    [{ by: 'AA', collation: 'utf-8' }, [1, 2, 3]],
    [{ by: 'BIRTH' }, [2, 1, 3]],
    [{ by: ['AR[1]', 'SALARY[1]'] }, [2, 3, 1]],
    [{ by: 'AE(2) DESC' }, [1, 2, 3]],
  ])('%j, wherever it stands', async (options, expected) => {
    const { records } = await staff();
    for (const before of [[], ['decompress'], ['convert']]) {
      expect((await staff({ stages: [...before, { sort: options }] })).records).toEqual(
        expected.map((isn) => records[isn - 1]),
      );
    }
  });

  test('by a repeating field is refused', async () => {
    expect(await staff({ stages: [{ sort: { by: 'AZ' } }] })).toMatchObject({
      code: 2,
      err: expect.stringContaining('Pick one occurrence'),
    });
  });

  test('orders numbers of any size by value', async () => {
    const values = (most) =>
      fc.array(fc.oneof(fc.bigInt(-most, most), fc.bigInt(-99n, 99n)), { minLength: 30, maxLength: 30 });
    await fc.assert(
      fc.asyncProperty(
        fc
          .constantFrom(8, 15)
          .chain((length) => fc.tuple(fc.constant(length), values(10n ** BigInt(length * 2 - 1) - 1n))),
        async ([length, all]) => {
          const list = [field('AA', length, 'P')];
          const { records } = await convert(
            fdtLines(list)[0],
            unloadOf(
              list,
              all.map((AA) => ({ AA })),
            ),
            { stages: [{ sort: { by: 'AA' } }] },
          );
          expect(records.map(({ AA }) => BigInt(AA))).toEqual(all.toSorted((a, b) => Number(a - b)));
        },
      ),
      seeded(20),
    );
  });

  describe('of more than its memory', () => {
    const list = [field('AA', 4, 'A'), field('AB', 200, 'A'), field('AC', 4, 'P', 'DT=E(NATDATE)')];
    const all = Array.from({ length: 20_000 }, (_, at) => ({
      AA: `${'aZ1'[at % 3]}${(at * 7919) % 997}`,
      AB: 'x'.repeat(at % 200),
      AC: at === 777 ? 1n : 0n,
    }));
    const run = (options) =>
      convert(fdtLines(list).join('\n'), unloadOf(list, all), {
        stages: [{ sort: { by: 'AA', memory: 1, ...options } }],
        rejects: REJECTS,
      });

    test('is stable, leaves no work file, and still knows where a bad record came from', async () => {
      const { records, rejects, folder } = await run({ temp: '.' });
      const keys = all.map(({ AA }, at) => [ebcdic(AA.padEnd(4)), at + 1]).filter(([, isn]) => isn !== 778);
      expect(isns(records)).toEqual(keys.sort(([a], [b]) => a.compare(b)).map(([, isn]) => isn));
      const [{ offset, record, hex: bytes }] = rejects;
      expect([
        record,
        folder
          .bytes('in.dat')
          .toString('hex', offset + 4)
          .startsWith(bytes),
      ]).toEqual([778, true]);
      expect(folder.list()).toEqual(['in.dat', 'in.fdt', 'job.yaml', 'out.jsonl', 'rejects.jsonl']);
    });

    test('says so if it cannot spill', async () => {
      expect(await run({ temp: 'none' })).toMatchObject({
        code: 20,
        records: undefined,
        err: expect.stringContaining('set temp'),
      });
    });
  });
});

describe('a join', () => {
  const FIRST = [field('KY', 3, 'P', 'NC'), field('AA', 4, 'A')];
  const firsts = [
    { KY: 3n, AA: 'c' },
    { KY: 1n, AA: 'a' },
    { KY: 2n, AA: 'b' },
    { KY: null, AA: 'n' },
    { KY: 1n, AA: 'a2' },
  ];
  // The second input is from open systems, and its key has another format.
  const seconds = [
    [13, '2', 'x'],
    [2, '1', 'ä'],
    [11, '9', 'z'],
    [12, '2', 'y'],
  ];
  const files = {
    'second.fdt': '1,KY,1,U\n1,BB,2,A',
    'second.dat': join(
      seconds.map(([isn, key, text]) => e4(number(isn, 4, true), Buffer.from(key + text.padEnd(2), 'latin1'))),
    ),
  };
  const input = { from: 'second.dat', fdt: 'second.fdt', codepage: 'latin1' };
  const run = (options, reorg = {}, more = {}) =>
    convert(fdtLines(FIRST).join('\n'), unloadOf(FIRST, firsts), {
      files: { ...files, ...more },
      stages: [{ reorg: { join: { input, by: 'KY', ...options }, ...reorg } }],
      rejects: REJECTS,
    });
  const rows = ({ records }) => records.map((record) => Object.values(record).join(' ').trim());

  test('rejects what is unmatched, unused or ambiguous, each under its own input', async () => {
    const result = await run({});
    expect(rows(result)).toEqual(['2 1 a ä', '5 1 a2 ä']);
    expect(
      result.rejects.map(({ input, record, code }) => `${input.split('/').at(-1)} ${record} ${code}`).sort(),
    ).toEqual(['in.dat 1 unmatched', 'in.dat 3 duplicate', 'in.dat 4 unmatched', 'second.dat 3 unmatched']);
    expect(result.summary.outputs[0]).toMatchObject({ read: 5, added: 1, written: 2, rejected: 4 });
  });

  test.each([
    [{ duplicates: 'first' }, {}, ['2 1 a ä', '5 1 a2 ä', '3 2 b x']],
    [{ duplicates: 'last', unmatched: 'keep' }, {}, ['4  n', '2 1 a ä', '5 1 a2 ä', '3 2 b y', '1 3 c']],
    [
      { duplicates: 'all', unused: 'keep' },
      { isn: { start: 7 } },
      ['7 1 a ä', '8 1 a2 ä', '9 2 b x', '10 2 b y', '11 9  z'],
    ],
    [{ by: 'ISN' }, { drop: ['second.KY'] }, ['2 1 a ä']],
    [{ by: { RECORD: 'RECORD' } }, { let: { KY: 'second.KY' } }, ['1 2 c x', '2 1 a ä', '3 9 b z', '4 2 n y']],
    [{ by: 'ISN', unused: 'keep' }, { drop: ['second.KY'] }, ['2 1 a ä', '11   z', '12   y', '13   x']],
  ])('%j', async (options, reorg, expected) => {
    const result = await run({ unmatched: 'drop', unused: 'drop', ...options }, reorg);
    expect([result.code, rows(result)]).toEqual([0, expected]);
  });

  test.each([
    [{ by: 'ISN' }, 2, 'add drop: [second.KY]'],
    [{ by: { KY: 'BB' } }, 2, 'of different kinds'],
    [{ duplicates: 'all' }, 2, 'the same ISN'],
    [{ input: { ...input, from: 'none.dat' } }, 20, 'Cannot read none.dat'],
  ])('%j is refused', async (options, code, message) => {
    expect(await run(options)).toMatchObject({ code, err: expect.stringContaining(message) });
  });

  test('stops if the second input is cut off, and rejects its bad records', async () => {
    const stated = { input: { ...input, framing: 'e4' } };
    expect(await run(stated, {}, { 'second.dat': files['second.dat'].subarray(0, -1) })).toMatchObject({
      code: 8,
      err: expect.stringContaining('second.dat: record 4'),
    });
    const { rejects } = await run({}, {}, { 'second.dat': join([files['second.dat'], e4(hex('01000000 412020'))]) });
    expect(rejects).toContainEqual(expect.objectContaining({ record: 5, code: 'bad-zoned', hex: '01000000412020' }));
  });

  test('of unsorted inputs that exceed its memory finds every partner', async () => {
    const [one, other] = ['AA', 'BB'].map((name) => [field(name, 100, 'A')]);
    const count = 15_000;
    const dataOf = (list, step) => {
      const isnOf = (at) => ((at * step) % count) + 1;
      return unloadOf(
        list,
        Array.from({ length: count }, (_, at) => ({ [list[0].name]: `${isnOf(at)}`.padStart(90, 'x') })),
        isnOf,
      );
    };
    const { records } = await convert('1,AA,100,A', dataOf(one, 7919), {
      files: { 'b.fdt': '1,BB,100,A', 'b.dat': dataOf(other, 4001) },
      stages: [{ reorg: { join: { input: { from: 'b.dat', fdt: 'b.fdt' }, memory: 1 } } }],
    });
    expect(records).toEqual(
      Array.from({ length: count }, (_, at) => ({
        ISN: at + 1,
        AA: `${at + 1}`.padStart(90, 'x'),
        BB: `${at + 1}`.padStart(90, 'x'),
      })),
    );
  });
});
