// The tuned path must write what the general path writes. It works on tiles of records, so these files have many.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decompressed, fdtLines, field, itemsOf, join, number, rdw } from '../support/plain-encoder.js';
import { flags, randomFile, seeded } from '../support/random-files.js';
import { run, unloadOf } from '../support/random-runs.js';

/** A random file's records in any order and number, some with their occurrences repeated many times. */
const longFile = fc
  .tuple(randomFile, fc.array(fc.nat(), { minLength: 1, maxLength: 300, size: 'max' }))
  .map(([file, picks]) => {
    const short = (list) =>
      list.every((item) => (item.members ? short(item.members) : item.length > 0 && item.length < 40));
    const stretched = (record) =>
      Object.fromEntries(
        itemsOf(file.list).map((item) => {
          const value = record[item.name];
          return [item.name, Array.isArray(value) && short([item]) ? Array(25).fill(value).flat() : value];
        }),
      );
    const records = picks.map((pick) => {
      const record = file.records[pick % file.records.length];
      return pick % 29 === 7 ? stretched(record) : record;
    });
    return { ...file, records, isns: records.map((_, at) => 1 + at ** 3) };
  });

const UNLOAD = { unload_layout: 'A', fdt_records: 0, framing: 'rdw', counts: 1 };
const DECOMPRESSED = { kind: 'decompressed', isn: true, null_indicators: true, framing: 'rdw', counts: 1 };
const FORM = flags('unload', 'emptyByte', 'countEmpty', 'longRuns', 'keepTail', 'padEmpty');

const recordsOf = (file, form) =>
  form.unload
    ? unloadOf(file, form)
    : file.records.map((record, at) =>
        rdw(number(file.isns[at], 4), decompressed(file.list, record, { indicators: true, padEmpty: form.padEmpty })),
      );

/** With `lent`, the stages lend each other their buffers and free them, as on a thread. */
async function expectSameFiles(file, records, job, lent) {
  const options = lent ? { workers: 1, workersFrom: 1 } : {};
  const tuned = await run(file, join(records), job, options);
  const general = await run(file, join(records), job, { ...options, general: true });
  const rejects = (folder) => folder.has('r') && folder.json('r').map((one) => JSON.stringify({ ...one, input: '' }));
  expect([tuned.contents(), rejects(tuned)]).toEqual([general.contents(), rejects(general)]);
}

test('on sound records, in every format', async () => {
  const how = flags('nulls', 'convert', 'crlf', 'lent', 'longNames');
  await fc.assert(
    fc.asyncProperty(longFile, FORM, how, async (file, form, { nulls, convert, crlf, lent, longNames }) => {
      const named = ({ name }) => [name, { ...file.fields[name], name: `${name}-${'LONG'.repeat(9)}` }];
      const names = Object.fromEntries(itemsOf(file.list).flatMap((item) => (item.members ? [] : [named(item)])));
      const fields = { ...file.fields, ...(longNames && names) };
      const tables = [
        { to: 'out/x.csv', line_end: crlf ? 'crlf' : 'lf' },
        { to: 'out/x.tsv' },
        { to: 'out/comma.csv', delimiter: ';', decimal: ',' },

        { to: 'out/x.jsonl' },
        { to: 'out/tables.jsonl', stages: [{ strip: { repeat: 'tables' } }] },
      ];
      const outputs = [
        ...tables.map((output) => ({ ...output, ...(nulls && { empty: null }) })),
        { to: 'out/x.cmpin' },
        { to: 'out/big.cmpin', stages: [{ convert: { byte_order: 'big' } }] },
        { to: 'out/y.dat', format: 'records', stages: [{ reorg: { mupex: true } }], framing: 'e4' },
      ];
      const job = {
        input: { ...(form.unload ? UNLOAD : DECOMPRESSED), fields },
        stages: convert ? ['convert'] : [],
        outputs,
      };
      await expectSameFiles(file, recordsOf(file, form), job, lent);
    }),
    seeded(30),
  );
});

test('on a row for each occurrence, with and without a filter', async () => {
  const repeats = (item) => item.members ?? item.options.includes('MU');
  await fc.assert(
    fc.asyncProperty(longFile, FORM, fc.nat(), flags('some', 'limit'), async (file, form, pick, { some, limit }) => {
      const items = itemsOf(file.list);
      const repeating = items.filter(repeats);
      fc.pre(repeating.length > 0);
      const chosen = repeating[pick % repeating.length];
      const members = chosen.members ? itemsOf(chosen.members) : [chosen];
      const own = members.filter((member) => !repeats(member) || member === members.find(repeats));
      const fields = [
        'ISN',
        ...own.map(({ name }) => name),
        ...items.filter((item) => !repeats(item)).map(({ name }) => name),
      ];
      const filter = some && { occurrence_where: { [chosen.name]: `${own[0].name}(1-1) > X'41'` } };
      const outputs = ['rows', 'tables'].flatMap((repeat) =>
        ['csv', 'jsonl'].map((format) => ({
          to: `out/${repeat}.${format}`,
          stages: [{ strip: { fields, repeat, ...filter, ...(limit && { limit: 70 }) } }],
        })),
      );
      await expectSameFiles(file, recordsOf(file, form), { input: form.unload ? UNLOAD : DECOMPRESSED, outputs });
    }),
    seeded(25),
  );
});

test('on damaged records, and on what they reject', async () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x80, 0xc0, 0xc1))), {
    minLength: 1,
    maxLength: 60,
    size: 'max',
  });
  await fc.assert(
    fc.asyncProperty(longFile, FORM, damage, fc.boolean(), async (file, form, damage, lent) => {
      const records = recordsOf(file, form);
      for (const [place, byte] of damage) {
        const record = records[place % records.length];
        if (record.length > 10) record[10 + ((place >> 9) % (record.length - 10))] = byte;
      }
      const outputs = [
        ...['x.csv', 'x.jsonl', 'x.cmpin'].map((name) => ({ to: `out/${name}` })),
        { to: 'out/y.dat', format: 'records', stages: ['decompress'] },
      ];
      const job = { input: form.unload ? UNLOAD : DECOMPRESSED, outputs, rejects: { to: 'r' } };
      await expectSameFiles(file, records, job, lent);
    }),
    seeded(50),
  );
});

test('on occurrences that are numbered beyond 4,095', async () => {
  const list = [field('AA', 3, 'P', 'MU'), { name: 'AB', periodic: true, members: [field('AC', 2, 'A', 'MU')] }];
  const record = {
    AA: Array.from({ length: 5000 }, (_, at) => BigInt(at - 2500)),
    AB: Array.from({ length: 4200 }, (_, at) => ({ AC: ['ä', ','].slice(at % 3) })),
  };
  const file = {
    list,
    fdt: fdtLines(list).join('\n'),
    records: Array(5).fill(record),
    isns: [1, 2, 3, 4, 4_294_967_294],
  };
  const outputs = ['x.csv', 'x.jsonl', 'x.cmpin'].map((name) => ({ to: `out/${name}` }));
  await expectSameFiles(file, unloadOf(file), { input: { ...UNLOAD, counts: 2 }, outputs }, true);
});

test('on dates', async () => {
  const numbers = fc.array(
    fc.oneof(
      fc.bigInt(0n, 3_700_000n),
      fc.bigInt(19_000_000n, 21_000_000n),
      fc.bigInt(0n, 10n ** 13n),
      fc.bigInt(20_240_228_000_000n, 20_240_301_000_000n),
    ),
    { minLength: 300, maxLength: 300 },
  );
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom('NATDATE', 'NATTIME', 'DATE', 'DATETIME'),
      fc.constantFrom(...'PUB'),
      numbers,
      async (mask, format, values) => {
        const list = [{ name: 'AA', format, length: format === 'U' ? 14 : 8, options: [`DT=E(${mask})`] }];
        const data = join(values.map((AA) => rdw(decompressed(list, { AA }))));
        const job = {
          input: { kind: 'decompressed', framing: 'rdw', isn: false },
          outputs: [{ to: 'x.jsonl' }],
          rejects: { to: 'r' },
        };
        const shown = async (general) =>
          (await run({ fdt: fdtLines(list)[0] }, data, job, { general })).text('x.jsonl');
        expect(await shown(false)).toBe(await shown(true));
      },
    ),
    seeded(30),
  );
});
