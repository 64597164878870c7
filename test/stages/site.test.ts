// Vista, multiclient files, derived descriptors, hyperdescriptors and Text Retrieval.
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { convert, REJECTS, ROOT } from '../support/folder.js';
import { ebcdic, hex, join, number, rdw } from '../support/plain-encoder.js';
import { HAS_POSTGRES, startPostgres } from '../support/postgres.js';
import { staff, STAFF_FDT } from '../support/staff.js';

let database;
beforeAll(async () => void (database = HAS_POSTGRES ? await startPostgres() : undefined));
afterAll(() => database?.stop());

describe('Vista', () => {
  const FDT = '1,AA,2,A / 1,AB,4,F / 1,AC,1,A,MU';
  const record = (isn, text, reference = '00000000') => rdw(number(isn, 4), ebcdic(text), hex(reference), hex('01E7'));
  const files = {
    'b.dat': record(16, 'MM', 'C8000010'),
    'c.dat': join([record(16, 'MN'), record(0x1_00_00_00, 'ZZ')]),
  };
  const run = (input, job = {}) =>
    convert(FDT, record(16, 'AA', '03000010'), {
      files,
      rejects: REJECTS,
      ...job,
      input: { from: ['in.dat', 'b.dat', 'c.dat'], ...input },
    });

  test('partition 3, ISN 16 is 03 00 00 10, and an ISN that is too high is rejected', async () => {
    const { records, rejects, folder } = await run(
      { vista: { max_partitions: 255 } },
      { outputs: [{ to: 'out.jsonl' }, { to: 'x.dat', format: 'records' }] },
    );
    expect(records.map(({ ISN }) => ISN)).toEqual([0x01000010, 0x02000010, 50_331_664]);
    expect(folder.hex('x.dat')).toContain('03 00 00 10 D4 D5');
    expect(rejects).toMatchObject([{ code: 'out-of-range', position: 3 }]);
  });

  test('an id above 127, and CONVISN both ways', async () => {
    const fields = [
      'ISN',
      {
        P: 'partition_of(AB)',
        I: 'adabas_isn(AB)',
        BACK: 'vista_isn(partition_of(AB), adabas_isn(AB))',
        FEW: 'vista_isn(3, 16, 15)',
      },
    ];
    const { records } = await run({ vista: { ids: [1, 200, 3] } }, { stages: [{ strip: { fields } }] });
    expect(records).toEqual([
      { ISN: 0x01000010, P: 3, I: 16, BACK: 0x03000010, FEW: 0x30000010 },
      { ISN: 0xc8000010, P: 200, I: 16, BACK: 0xc8000010, FEW: 0x30000010 },
      { ISN: 0x03000010, P: 0, I: 0, BACK: 0, FEW: 0x30000010 },
    ]);
  });

  test('without it, ISNs that collide are reported, in shards too', async () => {
    for (const job of [{}, { shards: {} }])
      expect((await run({}, job)).summary.warnings).toEqual([
        expect.stringContaining('The inputs share ISNs, first 16'),
      ]);
  });

  test.skipIf(!HAS_POSTGRES)('an extreme file has its partition in every table and key', async () => {
    const { folder, code } = await run(
      { vista: { extreme: true, ids: [7, 8, 9] } },
      { outputs: [{ to: 'x.csv' }, { to: database.url, table: 'parts', mode: 'replace' }] },
    );
    expect([code, folder.lines('x.csv').slice(0, 2), folder.lines('x.AC.csv').slice(0, 3)]).toEqual([
      0,
      ['ISN,PARTITION,AA,AB', '16,7,AA,50331664'],
      ['ISN,PARTITION,AC_INDEX,AC', '16,7,1,X', '16,8,1,X'],
    ]);
    expect(
      await database.rows("SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conname = 'parts_ac_fkey'"),
    ).toEqual([['FOREIGN KEY (partition, isn) REFERENCES parts(partition, isn)']]);
    const without = await run(
      { vista: { extreme: true } },
      { stages: [{ strip: { fields: ['ISN', 'AC'] } }], outputs: [{ to: 'x.csv' }] },
    );
    expect(without.err).toContain('its child tables need PARTITION too');
  });

  test('a reject keeps its partition and its owner in a replay', async () => {
    const input = { vista: { max_partitions: 255 }, owners: ['NORTH', 'SOUTH', 'WEST'] };
    const { folder } = await run(input, {
      stages: [{ sort: { by: 'AA' } }, { route: { high_values: { field: 'AA', routes: { low: 'MM' } } } }],
    });
    const replay = (keys) =>
      folder.run({
        input: { from: 'rejects.jsonl', fdt: 'in.fdt', ...keys },
        outputs: [{ to: 'again.jsonl' }],
        rejects: { to: 'r2.jsonl' },
      });
    expect((await replay({})).err).toContain("Keep the first job's vista or owners");
    await replay(input);
    expect(folder.json('again.jsonl')).toMatchObject([{ ISN: 0x03000010, OWNER: 'WEST', AA: 'MN' }]);
  });

  test('route splits by high values', async () => {
    const routed = (routes) =>
      run(
        { vista: { extreme: true } },
        {
          stages: [{ route: { high_values: { field: 'AA', routes } } }],
          outputs: Object.keys(routes).map((route) => ({ to: `${route}.jsonl`, route })),
        },
      );
    const { folder } = await routed({ first: 'MM', rest: "X'FFFF'" });
    expect(['first', 'rest'].map((name) => folder.json(`${name}.jsonl`).map(({ AA }) => AA))).toEqual([
      ['AA', 'MM'],
      ['MN', 'ZZ'],
    ]);
    expect((await routed({ first: '9', rest: 'Z' })).err).toContain('above the one before it');
  });

  test.each([
    [{ vista: { ids: [1, 2] } }, 'are 3 inputs'],
    [{ vista: { ids: [1, 2, 2] } }, 'same id'],
    [{ vista: { max_partitions: 2 } }, 'above max_partitions'],
    [{ owners: ['A'] }, 'are 3 inputs'],
  ])('%j is refused', async (input, message) => {
    expect(await run(input)).toMatchObject({ code: 2, err: expect.stringContaining(message) });
  });
});

describe('derived values', () => {
  const FDT =
    '1,AA,6,A,NU / 1,AB,6,P,NU / 1,AC,4,U / 1,AD,2,B / 1,AE,3,A,MU / S1=AA(2,4) / S2=AB(4,6) / S3=AB(1,3) / S4=AC(3,4) / S5=AD(2,2) / T1=AA(1,6),AE(1,1) / T2=AC(1,2),AD(1,2),AA(1,1)';
  const DATA = join([
    rdw(ebcdic('FORD  '), hex('00243182655D F1F2F3F4 0102 02'), ebcdic('GERENG')),
    rdw(ebcdic('      '), hex('00000000186C F0F0F0F0 0000 01'), ebcdic('FRE')),
  ]);
  const fields = ['S1', 'S2', 'S3', 'S4', 'S5', 'T1', 'T2'];

  test.each([[[]], [['convert']]])('are columns, and null where Adabas has no entry, after %j', async (stages) => {
    const { records } = await convert(FDT, DATA, { stages: [...stages, { strip: { fields } }] });
    expect(records).toEqual([
      { S1: 'ORD', S2: -2431, S3: -82655, S4: 12, S5: 1, T1: ['FORD  G', 'FORD  E'], T2: 'f3f40102c6' },
      { S1: null, S2: null, S3: 186, S4: 0, S5: 0, T1: [null], T2: null },
    ]);
  });

  test.each([
    ["T1 = 'FORD  E'", 1],
    ["T1[1] = 'FORD  E'", 0],
    ['S2 is null', 1],
    ["T2 >= X'F3F4010200'", 1],
    ['S4 < 50', 2],
  ])('%s selects %i', async (where, count) => {
    expect((await convert(FDT, DATA, { stages: [{ unload: { where } }] })).records).toHaveLength(count);
  });

  test('have their names from a DDM', async () => {
    const ddm = `DB: 001 FILE: 001 - X\n  1 AA ${'MAKE'.padEnd(34)}A    6  N\n  1 S1 ${'MAKE-PART'.padEnd(34)}A    3  N S`;
    const { records } = await convert(FDT, DATA, {
      input: { ddm: 'x.NSD' },
      files: { 'x.NSD': ddm },
      stages: [{ strip: { fields: ['S1'], where: "MAKE-PART = 'ORD'" } }],
    });
    expect(records).toEqual([{ 'MAKE-PART': 'ORD' }]);
  });
});

describe('a hyperdescriptor', () => {
  const run = (definition, exit, stages = []) =>
    staff({
      files: { 'more.fdt': definition, 'exit.mjs': `export default ${exit}` },
      input: { fdt: 'more.fdt' },
      stages: [{ hyper: { exit: 'exit.mjs', file: 11 } }, ...stages],
      rejects: REJECTS,
    });
  const fdt = (line) => `${STAFF_FDT}\n${line}`;

  test('its exit gets the file, the name, the ISN and the parents that are not null', async () => {
    const { records } = await run(fdt('HY,253,A,NU=HYPER(1,AC,AS)'), '(call) => [JSON.stringify(call)]');
    expect(records.map(({ HY_VALUES }) => HY_VALUES.map(({ HY }) => JSON.parse(HY)))).toEqual([
      [
        {
          file: 11,
          name: 'HY',
          isn: 1,
          parents: [
            { name: 'AC', value: 'Jörg', index: null },
            { name: 'AS', value: '950.50', index: 1 },
            { name: 'AS', value: '1200.00', index: 2 },
          ],
        },
      ],
      [],
      [expect.objectContaining({ isn: 3 })],
    ]);
  });

  test('without NU, the exit is called for null parents too', async () => {
    expect(
      (await run(fdt('HY,1,U=HYPER(1,AC)'), '({ parents }) => [parents.length]')).records.map(
        ({ HY_VALUES }) => HY_VALUES[0].HY,
      ),
    ).toEqual([1, 0, 1]);
  });

  test('its values have a PE index and an ISN, and can be tested', async () => {
    const exit =
      '({ isn, parents }) => ({ isn: isn + 100, values: parents.map(({ value, index }) => ({ value: value.slice(0, 2), index })) })';
    const { records } = await run(fdt('HY,2,A,NU,PE=HYPER(1,AR)'), exit, [
      { strip: { fields: ['HY_VALUES'], where: "HY = 'DE'" } },
    ]);
    expect(records).toEqual([
      {
        HY_VALUES: [
          { HY: 'EU', HY_PE: 1, HY_ISN: 101 },
          { HY: 'DE', HY_PE: 2, HY_ISN: 101 },
        ],
      },
    ]);
  });

  test('a wrong answer rejects the record', async () => {
    const { rejects } = await run(fdt('HY,2,A=HYPER(1,AA)'), "({ isn }) => [['too long'], 'no list', []][isn - 1]");
    expect(rejects.map(({ code, field }) => [code, field])).toEqual([
      ['value-too-long', 'HY'],
      ['user-code', null],
    ]);
  });
});

describe('Text Retrieval', () => {
  test.each([
    ['vocabulary', 'V1 V2 V3 V4 V5 V6 V7 V8 V9'],
    ['document index', 'D0 D1 D2 D3 D7'],
  ])('its %s file is recognised', async (role, names) => {
    const fields = names.split(' ');
    const { err } = await convert(
      fields.map((name) => `1,${name},1,A`).join(' / '),
      rdw(ebcdic('A'.repeat(fields.length))),
    );
    expect(err).toContain(`the ${role} file of Adabas Text Retrieval. That index cannot be migrated`);
  });

  test.skipIf(!HAS_POSTGRES)("the guide's searches find their documents through the index", async () => {
    const texts = ['oil price', 'price of oil', 'kilogram of gas', 'oil in kilolitres'];
    const data = join(texts.map((text, at) => rdw(number(at + 1, 4), number(text.length + 2, 2), ebcdic(text))));
    await convert('1,AA,0,A,LA', data, {
      input: { fields: { AA: { name: 'BODY' } } },
      outputs: [{ to: database.url, table: 'documents', mode: 'replace', full_text: ['BODY'] }],
    });
    const guide = readFileSync(`${ROOT}docs/site.md`, 'utf8');
    const [statement] = /SELECT isn FROM documents[^;]*/.exec(guide);
    const found = {};
    for (const [, own, query] of guide.matchAll(/^\| `([^`]+)` \| `('[^`]+')` \|$/gm))
      found[own] = (
        await database.rows(`${statement.replace(/'[^']*'\)$/, query.replace('\\|', '|'))}) ORDER BY isn`)
      ).join('');
    expect(found).toEqual({
      oil: '124',
      'kilo*': '34',
      'oil AND price': '12',
      'gas OR price': '123',
      'oil NOT price': '4',
      'oil ADJ price': '1',
    });
    await database.rows('SET enable_seqscan = off');
    expect((await database.rows(`EXPLAIN ${statement}`)).join()).toContain('documents_body_words');
  });
});
