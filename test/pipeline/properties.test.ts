import { DuckDBInstance } from '@duckdb/node-api';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadJob } from '../../config/job.js';
import { planJob } from '../../pipeline/plan.js';
import { Run } from '../../pipeline/run.js';
import { Folder } from '../support/folder.js';
import {
  blocked,
  compressed,
  decompressed,
  e4,
  fdtLines,
  fdtRecord,
  hex,
  join,
  number,
  rdw,
  unloadRecord,
} from '../support/plain-encoder.js';
import { jsonLine, tables } from '../support/plain-extract.js';
import { randomFile, seeded } from '../support/random-files.js';

const flags = (...names) => fc.record(Object.fromEntries(names.map((name) => [name, fc.boolean()])));
const chunkSize = fc.oneof(fc.constant(1), fc.integer({ min: 2, max: 70 }), fc.constant(1 << 20));

/** Runs the job with its input in chunks of `size` bytes. */
async function run(file, data, job, { size = 1 << 20, general = false } = {}) {
  const input = { from: 'in.dat', fdt: 'in.fdt', fields: file.fields, ...job.input };
  const folder = new Folder({ 'in.fdt': file.fdt, 'in.dat': data, 'job.yaml': { ...job, input } });
  const plan = await planJob(await loadJob(folder.at('job.yaml')), { general });
  plan.input.files[0].read = async function* () {
    for (let at = 0; at < data.length; at += size) yield Buffer.from(data.subarray(at, at + size));
  };
  await new Run(plan).execute();
  return folder;
}

const EXTRACTS = [{ to: 'out/x.csv' }, { to: 'x.jsonl' }];

function expectExtracts(folder, { list, records }, isns) {
  expect(folder.text('x.jsonl')).toBe(records.map((record, i) => jsonLine(list, record, isns?.[i])).join(''));
  const expected = tables(list, records, isns);
  expect(folder.list('out')).toEqual(
    Object.keys(expected)
      .map((infix) => `x${infix}.csv`)
      .sort(),
  );
  for (const [infix, rows] of Object.entries(expected)) {
    expect(parse(folder.text(`out/x${infix}.csv`), { record_delimiter: '\n' })).toEqual(
      rows.map((row) => row.map((cell) => cell ?? '')),
    );
  }
}

const unloadOf = ({ list, records, isns }, form = {}, envelope = {}) =>
  records.map((record, i) => unloadRecord(isns[i], compressed(list, record, form), envelope));

test('an unload gives its values, in every layout and form and whatever the chunk size', async () => {
  const form = flags('emptyByte', 'countEmpty', 'longRuns', 'keepTail', 'blocks', 'entries', 'convert');
  await fc.assert(
    fc.asyncProperty(randomFile, fc.constantFrom(...'ABCD'), form, chunkSize, async (file, layout, form, size) => {
      const records = [
        fdtRecord(file.list),
        ...unloadOf(file, form, { layout, entries: hex(form.entries ? '0007c1c102c100' : '') }),
      ];
      const job = { input: { unload_layout: layout }, stages: form.convert ? ['convert'] : [], outputs: EXTRACTS };
      expectExtracts(
        await run(file, form.blocks ? blocked(records, 2) : join(records), job, { size }),
        file,
        file.isns,
      );
    }),
    seeded(120),
  );
});

test('decompressed records give their values, and are never detected as something else', async () => {
  await fc.assert(
    fc.asyncProperty(
      randomFile,
      flags('isn', 'mupex', 'padEmpty'),
      chunkSize,
      async (file, { isn, mupex, padEmpty }, size) => {
        const form = { counts: mupex ? 2 : 1, indicators: true, padEmpty };
        const data = join(
          file.records.map((record, i) =>
            rdw(isn ? number(file.isns[i], 4) : [], decompressed(file.list, record, form)),
          ),
        );
        const stated = { kind: 'decompressed', isn, counts: form.counts, null_indicators: true };
        const folder = await run(file, data, { outputs: EXTRACTS }, { size }).catch((error) => {
          expect(error.message).toMatch(/can be read in \d ways/);
          return run(file, data, { input: stated, outputs: EXTRACTS }, { size });
        });
        expectExtracts(folder, file, isn ? file.isns : undefined);
      },
    ),
    seeded(120),
  );
});

test('the tuned path and the general path write the same bytes', async () => {
  await fc.assert(
    fc.asyncProperty(randomFile, flags('nulls', 'convert', 'crlf'), async (file, { nulls, convert, crlf }) => {
      const empty = nulls ? { empty: null } : {};
      const outputs = [
        { to: 'out/x.csv', line_end: crlf ? 'crlf' : 'lf' },
        { to: 'out/x.tsv' },
        { to: 'out/x.jsonl' },
      ].map((output) => ({ ...output, ...empty }));
      const job = { input: { unload_layout: 'A' }, stages: convert ? ['convert'] : [], outputs };
      const [tuned, general] = await Promise.all(
        [false, true].map((general) => run(file, join(unloadOf(file)), job, { general })),
      );
      expect(tuned.list('out')).toEqual(general.list('out'));
      for (const name of tuned.list('out')) expect(tuned.text(`out/${name}`)).toBe(general.text(`out/${name}`));
    }),
    seeded(100),
  );
});

test('the two paths agree on damaged records too, and on what they reject', async () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x80, 0xc0, 0xc1))), {
    minLength: 1,
    maxLength: 4,
  });
  await fc.assert(
    fc.asyncProperty(randomFile, fc.boolean(), damage, async (file, unload, damage) => {
      const plain = (record, i) => rdw(number(file.isns[i], 4), decompressed(file.list, record, { indicators: true }));
      const records = unload ? unloadOf(file) : file.records.map(plain);
      for (const [place, byte] of damage) {
        const record = records[place % records.length];
        if (record.length > 10) record[10 + ((place >> 3) % (record.length - 10))] = byte;
      }
      const input = unload
        ? { unload_layout: 'A', fdt_records: 0 }
        : { kind: 'decompressed', isn: true, null_indicators: true };
      const job = {
        input: { ...input, framing: 'rdw', counts: 1 },
        outputs: [...EXTRACTS, { to: 'x.cmpin' }, { to: 'x.dat', format: 'records', stages: ['decompress'] }],
        rejects: { to: 'r' },
      };
      const written = async (general) => {
        const folder = await run(file, join(records), job, { general });
        const names = ['x.jsonl', 'x.cmpin', 'x.dat', ...folder.list('out').map((name) => `out/${name}`)];
        return [
          names.map(folder.hex),
          folder
            .json('r')
            .map(({ record }) => record)
            .sort(),
        ];
      };
      expect(await written(false)).toEqual(await written(true));
    }),
    seeded(120),
  );
});

test("Parquet has the same bytes on both paths, and DuckDB finds the records' values in it", async () => {
  const duck = await (await DuckDBInstance.create()).connect();
  const outputs = [
    { to: 'x.parquet', round: true },
    { to: 'out/x.parquet', round: true, stages: [{ strip: { repeat: 'tables' } }] },
  ];
  // DuckDB hands decimals over as doubles. typed-targets.test.ts compares all their digits.
  const same = (value, wanted) =>
    Array.isArray(wanted)
      ? value.length === wanted.length && wanted.every((one, at) => same(value[at], one))
      : wanted !== null && typeof wanted === 'object'
        ? Object.keys(wanted).every((key, at) => same(Object.values(value)[at], wanted[key]))
        : value === wanted ||
          (Buffer.isBuffer(value) && value.toString('hex') === wanted) ||
          (typeof value !== 'string' &&
            value !== null &&
            wanted !== null &&
            Math.abs(Number(value) - wanted) <= Math.abs(wanted) * 1e-15);
  await fc.assert(
    fc.asyncProperty(randomFile, async (file) => {
      const data = join([fdtRecord(file.list), unloadOf(file)]);
      const job = { input: { unload_layout: 'A' }, outputs: [...outputs, { to: 'x.jsonl' }] };
      const [tuned, general] = [await run(file, data, job), await run(file, data, job, { general: true })];
      expect([tuned.hex('x.parquet'), tuned.contents()]).toEqual([general.hex('x.parquet'), general.contents()]);
      const rows = (await duck.runAndReadAll(`FROM '${tuned.at('x.parquet')}'`)).getRowObjectsJS();
      expect(same(rows, tuned.json('x.jsonl')), tuned.text('x.jsonl')).toBe(true);
    }),
    seeded(60),
  );
});

test('the two paths agree on dates', async () => {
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
          outputs: EXTRACTS,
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

test('decompress and convert build the bytes that the plain encoder builds', async () => {
  await fc.assert(
    fc.asyncProperty(randomFile, async (file) => {
      const outputs = [{ to: 'x.dat', format: 'records', stages: ['decompress'] }, { to: 'x.cmpin' }];
      const folder = await run(file, join(unloadOf(file)), { input: { unload_layout: 'A' }, outputs });
      const plain = (open) =>
        join(
          file.records.map((record, i) =>
            (open ? e4 : rdw)(
              number(file.isns[i], 4, open),
              decompressed(file.list, record, { indicators: true, open }),
            ),
          ),
        );
      expect(folder.bytes('x.dat').toString('hex')).toBe(plain(false).toString('hex'));
      if (!file.formats.includes('G'))
        expect(folder.bytes('x.cmpin').toString('hex')).toBe(plain(true).toString('hex'));
    }),
    seeded(100),
  );
});

test('to open systems and back, every byte is kept', async () => {
  await fc.assert(
    fc.asyncProperty(randomFile, async (file) => {
      const data = join(
        file.records.map((record, i) =>
          rdw(number(file.isns[i], 4), decompressed(file.list, record, { indicators: true })),
        ),
      );
      const stated = { kind: 'decompressed', isn: true, counts: 1, null_indicators: true };
      const there = await run(file, data, { input: stated, outputs: [{ to: 'x.cmpin' }] });
      const job = {
        input: { ...stated, framing: 'e4', codepage: 'iso-8859-1' },
        stages: [{ convert: { codepage: 37 } }],
        outputs: [{ to: 'x.dat', format: 'records' }],
      };
      const back = await run({ ...file, fdt: there.text('x.fdt') }, there.bytes('x.cmpin'), job);
      expect(back.bytes('x.dat').toString('hex')).toBe(data.toString('hex'));
    }),
    seeded(80),
  );
});

test('compress and then decompress keep every value', async () => {
  await fc.assert(
    fc.asyncProperty(randomFile, fc.boolean(), async (file, padEmpty) => {
      const data = join(
        file.records.map((record, i) =>
          rdw(number(file.isns[i], 4), decompressed(file.list, record, { indicators: true, padEmpty })),
        ),
      );
      const input = { kind: 'decompressed', isn: true, counts: 1, null_indicators: true };
      const there = await run(file, data, {
        input,
        stages: ['compress'],
        outputs: [{ to: 'x.uld', format: 'records' }],
      });
      const back = await run({ ...file, fdt: there.text('x.fdt') }, there.bytes('x.uld'), {
        input: { unload_layout: 'A' },
        outputs: EXTRACTS,
      });
      expectExtracts(back, file, file.isns);
    }),
    seeded(80),
  );
});
