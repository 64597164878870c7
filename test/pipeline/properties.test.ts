import { DuckDBInstance } from '@duckdb/node-api';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { blocked, decompressed, e4, fdtRecord, hex, join, number, rdw } from '../support/plain-encoder.js';
import { jsonLine, tables } from '../support/plain-extract.js';
import { flags, randomFile, seeded } from '../support/random-files.js';
import { run, unloadOf } from '../support/random-runs.js';

const chunkSize = fc.oneof(fc.constant(1), fc.integer({ min: 2, max: 70 }), fc.constant(1 << 20));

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
