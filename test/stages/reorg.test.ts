import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { convert, Folder, REJECTS } from '../support/folder.js';
import { decompressed, fdtLines, field, hex, join, number, rdw } from '../support/plain-encoder.js';
import { jsonLine } from '../support/plain-extract.js';
import { randomFile, seeded } from '../support/random-files.js';
import { isns, PEOPLE, staff, STAFF_DATA, STAFF_FDT, STAFF_INPUT, unloadOf } from '../support/staff.js';

const PLAIN = { kind: 'decompressed', framing: 'rdw', isn: false, counts: 1, null_indicators: true, codepage: 37 };

/** Runs the reorg before convert and after it, and answers for each record its values or its reject's code. */
async function reorganised(from, to, records, options = {}, input = {}) {
  const data = join(records.map((bytes) => rdw(typeof bytes === 'string' ? hex(bytes) : bytes)));
  const reorg = { reorg: { fdt: 'new.fdt', ...options } };
  const results = [];
  for (const stages of [
    [reorg, 'convert'],
    ['convert', reorg],
  ]) {
    const files = { 'new.fdt': to.replaceAll(' / ', '\n') };
    const {
      records: kept,
      rejects,
      err,
    } = await convert(from, data, { input: { ...PLAIN, ...input }, files, stages, rejects: REJECTS });
    if (!kept) return err;
    results.push(records.map((_, at) => rejects.find(({ record }) => record === at + 1)?.code ?? kept.shift()));
  }
  expect(results[1]).toEqual(results[0]);
  return results[0];
}

describe('every pair of formats', () => {
  const LENGTHS = { A: 6, W: 12, B: 2, F: 2, G: 4, P: 3, U: 4 };
  const RANGES = {
    A: [-99_999, 99_999],
    W: [-99_999, 99_999],
    B: [0, 65_535],
    F: [-32_768, 32_767],
    G: [-1e6, 1e6],
    P: [-99_999, 99_999],
    U: [-9999, 9999],
  };
  const VALUES = [
    0, 1, -1, 9999, 10_000, -9999, -10_000, 32_767, 32_768, -32_768, -32_769, 65_535, 65_536, 99_999, -99_999, 100_000,
  ];
  const signed = (value) => (value < 0 ? '' : '+') + value;
  const fits = (format, value) => value >= RANGES[format][0] && value <= RANGES[format][1];
  const ibmFloat = (value) => {
    const digits = Math.abs(value).toString(16);
    return value === 0
      ? Buffer.alloc(4)
      : join([number((value < 0 ? 0xc0 : 0x40) + digits.length, 1), hex(digits.padEnd(6, '0'))]);
  };
  const formats = Object.keys(LENGTHS);

  test.each(formats.flatMap((from) => formats.map((to) => [from, to])))('%s to %s', async (from, to) => {
    const list = [field('AA', LENGTHS[from], from)];
    // A W field holds twice as much once it is in UTF-8.
    const values = VALUES.filter((value) => fits(from, value) && (to !== 'W' || fits(to, value)));
    const stored = (value) => ('AW'.includes(from) ? signed(value) : from === 'G' ? ibmFloat(value) : BigInt(value));
    const records = values.map((value) => decompressed(list, { AA: stored(value) }));
    const expected = values.map((value) =>
      fits(to, value)
        ? { AA: 'AW'.includes(to) ? signed(value) : value }
        : to === 'A'
          ? 'value-too-long'
          : 'out-of-range',
    );
    expect(await reorganised(fdtLines(list)[0], `1,AA,${LENGTHS[to]},${to}`, records)).toEqual(expected);
  });
});

const scale = (digits) => ({ fields: { AA: { scale: digits } } });
// prettier-ignore
test.each([
  ['1,A', '1,P', '40', {}, {}, 0],
  ['3,A', '2,U', '404040', {}, {}, 0],
  ['4,A', '2,P', '406040F7', {}, {}, -7],
  ['3,A', '2,P', 'F1C1F2', {}, {}, 'bad-number'],
  ['3,A', '2,P', 'F14BF5', {}, {}, 'inexact'],
  ['3,A', '2,P', 'F14BF5', scale(2), {}, 1.5],
  ['3,A', '2,A', 'C1C240', {}, {}, 'AB'],
  ['3,A', '2,A', 'C1C2C3', {}, {}, 'value-too-long'],
  ['3,A', '2,A', 'C1C2C3', { truncate: ['AA'] }, {}, 'AB'],
  ['3,A', '0,A,LA,NB,NU', 'C14040', {}, {}, 'A'],
  ['0,A,LA,NB,NU', '5,A', '0004C140', {}, {}, 'value-too-long'],
  ['2,A,NV', '3,A,NV', '00FF', {}, {}, '00ff40'],
  ['2,A,NV', '2,A', 'C1C2', {}, {}, 'AB'],
  ['2,A', '2,A,NV', 'C1C2', {}, {}, 'c1c2'],
  ['4,W', '2,A', '00C40020', {}, {}, 'Ä'],
  ['4,W', '2,A', '20AC0020', {}, {}, 'unmappable-character'],
  ['4,W', '2,A', '20AC0020', { replace: '?' }, {}, '?'],
  ['2,F', '4,F', 'FFFE', {}, {}, -2],
  ['2,B', '2,B,HF', '0102', {}, {}, 258],
  ['15,P', '29,U', '99999999999999999999999999999D', {}, {}, '-99999999999999999999999999999'],
  ['2,P', '1,P', '123D', { clamp: true }, {}, -9],
  ['2,P', '7,A', '125D', {}, scale(2), '-1.25'],
  ['2,P', '3,U', '125D', {}, scale(2), -1.25],
  ['2,P', '3,P', '125D', scale(4), scale(2), -1.25],
  ['2,P', '2,P', '125D', scale(3), scale(2), 'out-of-range'],
  ['2,P', '2,P', '125D', scale(1), scale(2), 'inexact'],
  ['2,P', '2,P', '125D', { ...scale(1), round: ['AA'] }, scale(2), -1.3],
  ['2,P', '8,G', '007C', {}, scale(1), 0.7],
  ['5,P', '4,G', '016777217C', {}, {}, 'inexact'],
  ['8,G', '2,P', '401999999999999A', scale(1), {}, 0.1],
  ['4,G', '6,P', '48400000', {}, {}, 2 ** 30],
  ['4,G', '2,P', '41180000', {}, {}, 'inexact'],
  ['4,G', '8,G', 'C276A000', {}, {}, -118.625],
  ['4,P,DT=E(NATDATE)', '8,U,DT=E(DATE)', '0733771F', {}, {}, '2008-12-31'],
  ['4,P,DT=E(NATDATE)', '7,U', '0733771F', {}, {}, '2008-12-31'],
  ['4,P,DT=E(NATDATE)', '10,A', '0733771F', {}, {}, '2008-12-31'],
  ['4,P,DT=E(NATDATE)', '8,U,NC,DT=E(DATE)', '0000000F', {}, {}, null],
  ['8,A', '5,P,DT=E(DATE)', 'F2F0F0F8F1F2F3F1', {}, {}, '2008-12-31'],
  ['7,P,DT=E(NATTIME)', '4,P,DT=E(NATDATE)', '0633978624590F', {}, {}, 'bad-date'],
  ['1,P,NC', '1,P,NU', 'FFFF0C', {}, {}, 'null-not-allowed'],
  ['1,P,NC', '1,P,NC,NN', 'FFFF0C', {}, {}, 'null-not-allowed'],
  ['1,P,NC', '1,P,FI', 'FFFF0C', { empty_nulls: true }, {}, 0],
  ['1,P,NC', '2,U,NC', 'FFFF0C', {}, {}, null],
  ['1,P,NU', '1,P,NC', '0C', {}, {}, 0],
  ['1,A', '1,A,MU', 'C1', {}, {}, ['A']],
  ['1,A', '1,A,MU', '40', {}, {}, []],
  ['1,A,MU', '1,A', '00', {}, {}, ''],
  ['1,A,MU', '1,A', '02C140', {}, {}, 'A'],
  ['1,A,MU', '1,A', '02C1C2', {}, {}, 'too-many-occurrences'],
  ['1,A,MU', '1,A', '02C1C2', { drop_occurrences: true }, {}, 'A'],
  ['1,A,MU', '1,A,MU,NU', '02C140', {}, {}, ['A']],
  ['1,A,MU', '1,A,MU,NU', '0240C1', {}, {}, 'too-many-occurrences'],
  ['1,A,MU(2)', '1,A,MU(1)', 'C1C2', {}, {}, ['A', 'B']],
])('%s to %s, holding %s, with %j', async (from, to, bytes, options, input, expected) => {
  const rejected = typeof expected === 'string' && /^[a-z]+(-[a-z]+)*$/.test(expected);
  expect(await reorganised(`1,AA,${from}`, `1,AA,${to}`, [bytes], options, input)).toEqual([rejected ? expected : { AA: expected }]);
});

const PE = '1,PG,PE / 2,AA,1,A / 2,AB,1,A';
// prettier-ignore
test.each([
  ['MUs become a PE', '1,AA,1,A,MU / 1,AB,1,A,MU', PE, '02C1C2 01C3', {}, { PG: [{ AA: 'A', AB: 'C' }, { AA: 'B', AB: '' }] }],
  ['a PE becomes MUs', PE, '1,AA,1,A,MU / 1,AB,1,A,MU', '02C1C3C240', {}, { AA: ['A', 'B'], AB: ['C', ''] }],
  ['a field joins a PE', '1,AB,1,A / 1,PG,PE / 2,AA,1,A', PE, 'C3 02C1C2', {}, { PG: [{ AA: 'A', AB: 'C' }, { AA: 'B', AB: '' }] }],
  ['a field joins an empty PE', '1,AB,1,A / 1,PG,PE / 2,AA,1,A', PE, 'C3 00', {}, { PG: [{ AA: '', AB: 'C' }] }],
  ['a member leaves', PE, '1,AB,1,A / 1,PG,PE / 2,AA,1,A', '02C1C3C240', {}, { AB: 'C', PG: [{ AA: 'A' }, { AA: 'B' }] }],
  ['a member leaves with a later value', PE, '1,AB,1,A / 1,PG,PE / 2,AA,1,A', '02C140C2C3', {}, 'too-many-occurrences'],
  ['a member becomes an MU', PE, `${PE},MU`, '02C1C3C240', {}, { PG: [{ AA: 'A', AB: ['C'] }, { AA: 'B', AB: [] }] }],
  ['an MU in a PE becomes single', `${PE},MU`, PE, '02 C101C3 C200', {}, { PG: [{ AA: 'A', AB: 'C' }, { AA: 'B', AB: '' }] }],
  ['an MU joins a PE', '1,AB,1,A,MU', '1,PG,PE / 2,AB,1,A,MU', '02C1C2', {}, { PG: [{ AB: ['A', 'B'] }] }],
  ['an MU leaves a PE', '1,PG,PE / 2,AB,1,A,MU', '1,AB,1,A,MU', '02 01C1 01C2', {}, 'too-many-occurrences'],
  ['a constant fills each occurrence', '1,PG,PE / 2,AA,1,A', PE, '02C1C2', { let: { AB: "'X'" } }, { PG: [{ AA: 'A', AB: 'X' }, { AA: 'B', AB: 'X' }] }],
  ['fields change places and names', '1,AA,1,A / 1,AB,1,A', '1,AB,1,A / 1,AA,1,A', 'C1C2', { let: { AA: 'AB', AB: 'AA' } }, { AB: 'A', AA: 'B' }],
  ['new fields are empty', '1,AA,1,A', '1,AA,1,A / 1,N1,2,P / 1,N2,1,A,MU / 1,N3,1,A,NC / 1,N4,PE / 2,N5,1,B', 'C1', {}, { AA: 'A', N1: 0, N2: [], N3: null, N4: [] }],
  ['names in lower case', '1,AA,1,A / 1,aa,1,A / 1,AB,1,A', "ADACMP FNDEF='1,aa,2,A' / ADACMP FNDEF='1,ab,2,A'", 'C1C2C3', { drop: ['AA'] }, { aa: 'B', ab: 'C' }],
])('%s', async (_, from, to, bytes, options, expected) => {
  expect(await reorganised(from, to, [bytes], options)).toEqual([expected]);
});

test('any FDT, in reverse order and with longer fields, keeps every value', async () => {
  await fc.assert(
    fc.asyncProperty(randomFile, fc.boolean(), async (file, converted) => {
      const longer = ({ format, length, options }) =>
        length === 0 || options.includes('NV') || format === 'G' || format === 'B'
          ? length
          : { A: 253, W: 252, F: 8, P: 15, U: 29 }[format];
      const changed = (list) =>
        list
          .map((item) =>
            item.members ? { ...item, members: changed(item.members) } : { ...item, length: longer(item) },
          )
          .reverse();
      const list = changed(file.list);
      const there = await convert(file.fdt, unloadOf(file.list, file.records), {
        input: { unload_layout: 'A', fields: file.fields },
        files: { 'new.fdt': fdtLines(list).join('\n') },
        stages: [...(converted ? ['convert'] : []), { reorg: { fdt: 'new.fdt' } }],
        outputs: [{ to: 'out.jsonl' }, { to: 'x.dat', format: 'records' }],
      });
      expect(there.folder.text('out.jsonl')).toBe(
        file.records.map((record, at) => jsonLine(list, record, at + 1)).join(''),
      );
      const plain = file.records.map((record, at) =>
        rdw(number(at + 1, 4), decompressed(list, record, { indicators: true })),
      );
      if (!converted) expect(there.folder.bytes('x.dat').toString('hex')).toBe(join(plain).toString('hex'));
    }),
    seeded(80),
  );
});

describe('with names, scales and expressions', () => {
  const files = { 'new.fdt': '1,NM,25,A\n1,BD,4,P,NC\n1,AQ,PE\n2,AS,6,P\n2,RS,6,P' };
  const reorg = {
    fdt: 'new.fdt',
    fields: { RS: { name: 'RAISED', scale: 2 } },
    let: { NM: "NAME || ', ' || FIRST-NAME", BD: 'BIRTH', RAISED: 'SALARY * 1.035' },
    drop: ['AA', 'AB', 'AL', 'AZ', 'AR', 'AT'],
    round: ['RAISED'],
  };

  test('a renamed field keeps its meaning, and what is rounded or dropped is counted', async () => {
    const { records, summary } = await staff({ files, stages: [{ reorg }] });
    expect(records[0]).toEqual({
      ISN: 1,
      NM: 'Müller, Jörg',
      BIRTH: '1962-12-04',
      AQ: [
        { SALARY: 950.5, RAISED: 983.77 },
        { SALARY: 1200, RAISED: 1242 },
      ],
    });
    expect(summary.notes.map(({ code, field, count }) => `${code} ${field} ${count}`)).toEqual(
      expect.arrayContaining(['rounded RAISED (RS) 2', 'dropped AZ 3']),
    );
  });

  test('check prints the plan, and marks what can lose data', async () => {
    const folder = new Folder({
      ...files,
      'in.fdt': STAFF_FDT,
      'in.dat': STAFF_DATA,
      'job.yaml': { input: STAFF_INPUT, stages: [{ reorg }], outputs: [{ to: 'x.csv' }] },
    });
    const lines = (await folder.command('check', '@job.yaml')).out
      .split('\n')
      .map((line) => line.trim().replace(/ +/g, ' '));
    expect(lines).toEqual(
      expect.arrayContaining([
        'SALARY (AS) 6,P scale 2 in AQ from SALARY (AS) 5,P,NU scale 2',
        '! RAISED (RS) 6,P scale 2 in AQ from SALARY (AS) * 1.035; rounding (allowed)',
        '! AL 3,A,NU dropped',
      ]),
    );
  });

  test.each([
    [{ drop: ['AA', 'AB', 'AR', 'AT'] }, 'no place for AL, AZ. To give them up, add drop: [AL, AZ]'],
    [{ let: { XX: '1' } }, 'There is no field XX'],
    [{ let: { ...reorg.let, NM: 'AZ || AR' } }, 'repeat independently'],
    [{ isn: { from: 'AZ' } }, 'repeats'],
  ])('%j fails in planning', async (change, message) => {
    expect(await staff({ files, stages: [{ reorg: { ...reorg, ...change } }] })).toMatchObject({
      code: 2,
      err: expect.stringContaining(message),
    });
  });
});

describe('MUPEX', () => {
  const list = [field('AA', 1, 'A', 'MU')];
  const records = [{ AA: Array(300).fill('A') }, { AA: ['B'] }];
  const plain = (counts, some) =>
    join(some.map((record) => rdw(number(records.indexOf(record) + 1, 4), decompressed(list, record, { counts }))));
  const outputs = [{ to: 'x.dat', format: 'records' }, { to: 'y.cmpin' }];

  test.each([[{ mupex: true }], [{ fdt: 'new.fdt' }]])(
    '300 occurrences go there with %j, and are refused on the way back',
    async (reorg) => {
      const files = { 'new.fdt': "ADACMP COMPRESS MUPEX\nADACMP FNDEF='1,AA,1,A,MU(5)'" };
      const there = await convert('1,AA,1,A,MU', unloadOf(list, records), {
        input: { counts: 1 },
        files,
        stages: [{ reorg }],
        outputs,
      });
      expect(there.folder.bytes('x.dat')).toEqual(plain(2, records));
      expect(there.folder.text('x.fdt')).toContain('ADACMP COMPRESS USERISN,MUPEX,MUPECOUNT=2');
      expect(there.folder.text('y.load.sh')).toContain("'mupe_c_l=2'");

      const back = await convert(there.folder.text('x.fdt'), there.folder.bytes('x.dat'), {
        stages: [{ reorg: { mupex: false } }],
        outputs,
        rejects: REJECTS,
      });
      expect(back.rejects).toMatchObject([{ isn: 1, stage: 'reorg', code: 'too-many-occurrences' }]);
      expect([back.folder.bytes('x.dat'), back.folder.text('x.fdt').includes('MUPEX')]).toEqual([
        plain(1, records.slice(1)),
        false,
      ]);
    },
  );

  test('a record of 1 MB goes through HEADER=YES', async () => {
    const long = [field('AA', 16, 'A', 'MU')];
    const record = { AA: Array.from({ length: 65_534 }, (_, at) => `V${at}`) };
    const bytes = decompressed(long, record, { counts: 2 });
    const job = {
      files: { 'new.fdt': '1,PG,PE\n2,AA,17,A' },
      stages: [{ reorg: { fdt: 'new.fdt' } }],
      outputs: [{ ...outputs[0], header: true }],
    };
    const { folder } = await convert('1,AA,16,A,MU', join([number(bytes.length, 4), bytes]), job);
    expect(folder.text('x.fdt')).toContain('HEADER=YES');
    const back = await convert(folder.text('x.fdt'), folder.bytes('x.dat'));
    expect(back.records[0].PG.map(({ AA }) => AA)).toEqual(record.AA);
  });
});

test.each([
  [{ start: 10, step: 5 }, [10, 15, 20], []],
  [{ from: 'AA' }, [1001, 1002], ['bad-number']],
  [{ from: 'count(AZ)' }, [2, 1], ['out-of-range']],
  [{ from: '7' }, [7], ['duplicate', 'duplicate']],
  [false, PEOPLE.map(() => undefined), []],
])('isn: %j', async (isn, expected, codes) => {
  const { records, rejects } = await staff({ stages: [{ reorg: { isn } }], rejects: REJECTS });
  expect([isns(records), rejects.map(({ code }) => code)]).toEqual([expected, codes]);
});
