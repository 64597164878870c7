import { gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { loadJob } from '../../config/job.js';
import { attempt, runJob } from '../../pipeline/run-job.js';
import { Thread } from '../../pipeline/threads/thread.js';
import { Folder, until } from '../support/folder.js';
import { blocked, compressed, field, join, number, rdw, unloadRecord } from '../support/plain-encoder.js';
import { crowd, STAFF_FDT, STAFF_INPUT } from '../support/staff.js';

const DATA = crowd(120_000, [7, 50_000, 90_001, 119_999]);
const JOB = {
  input: { ...STAFF_INPUT, codepage: undefined },
  stages: [{ route: { some: "AL <> 'F'", all: 'ISN > 9' } }],
  outputs: [
    { to: 'out/x.csv', route: 'some' },
    { to: 'out/y.jsonl.gz', stages: [{ strip: { fields: ['RECORD', 'NAME', 'AQ'], where: "NAME like 'M%'" } }] },
    { to: 'out/z.cmpin' },
    { to: 'out/p.parquet' },
  ],
  rejects: { to: 'out/rejects.jsonl' },
  manifest: 'manifest.json',
};

async function* smaller(chunks, size = 1 << 18) {
  for await (const chunk of chunks)
    for (let at = 0; at < chunk.length; at += size) yield Buffer.from(chunk.subarray(at, at + size));
}

/** `sent` counts the batches that went to other threads. They are given the time to start. */
async function run(folder, workers, workersFrom = 1) {
  const sent = vi.spyOn(Thread.prototype, 'convert');
  const asked = vi.spyOn(Thread.prototype, 'load', 'get');
  const job = await loadJob(folder.at('job.yaml'));
  const inputs = job.storage.inputs.bind(job.storage);
  job.storage.inputs = async (pattern) =>
    (await inputs(pattern)).map((file) => ({
      ...file,
      async *read(...range) {
        for await (const chunk of smaller(file.read(...range))) {
          yield chunk;
          await until(() => asked.mock.contexts.every((thread) => thread.ready || thread.failure));
        }
      },
    }));
  const { summary } = await attempt(job, { workers, workersFrom });
  const batches = sent.mock.calls.length;
  vi.restoreAllMocks();
  return { sent: batches, summary: { ...summary, started: '', seconds: 0 } };
}

const site = (job, data = DATA) => new Folder({ 'in.fdt': STAFF_FDT, 'in.dat': data, 'job.yaml': job });

test('three threads write the bytes, rejects, counts and totals of one', async () => {
  const folder = site(JOB);
  const results = [];
  for (const [workers, from] of [
    [1, Infinity],
    [1, 1],
    [3, 1],
  ]) {
    const { sent, summary } = await run(folder, workers, from);
    expect(sent > 5).toBe(workers > 1);
    results.push([summary, JSON.parse(folder.text('manifest.json')).outputs, folder.text('out/rejects.jsonl')]);
  }
  expect(results[0][0]).toMatchObject({ read: 120_000, rejected: 4 });
  expect(results.slice(1)).toEqual([results[0], results[0]]);
});

test.each([
  [
    'a bad record',
    DATA.subarray(0, -100),
    { rejects: { to: 'out/r.jsonl', max: 2 } },
    /more than the 2 bad records.*\n.*record 8 /,
  ],
  ['a cut-off file', DATA.subarray(0, -3), {}, /record 120,000 .* The file ends/],
])('%s stops three threads as it stops one', async (_, data, keys, message) => {
  const folder = site({ ...JOB, ...keys }, data);
  const [one, three] = [await run(folder, 1), await run(folder, 3)];
  expect([three.summary.exit_code, three.summary.error, folder.list('out')]).toEqual([8, one.summary.error, []]);
  expect(three.summary.error).toMatch(message);
});

test.each([
  ['a small file', [], 2 ** 25],
  ['a limit', [{ strip: { limit: 100_000 } }], 1],
  ['generated ISNs', [{ reorg: { isn: { start: 5 } } }], 1],
  ['an exit', [{ exit6: { exit: 'exit.mjs' } }], 1],
])('no thread is started for %s', async (_, stages, from) => {
  const folder = site({ input: STAFF_INPUT, stages, outputs: [{ to: 'x.csv' }] }, crowd(20_000)).write({
    'exit.mjs': 'export default () => {}',
  });
  expect(await run(folder, 3, from)).toMatchObject({ sent: 0, summary: { exit_code: 0, read: 20_000 } });
});

test('side files of converted records are the same on three threads', async () => {
  const value = (at) => Buffer.alloc(9000, at);
  const data = join(Array.from({ length: 200 }, (_, at) => rdw(number(9002, 2), value(at))));
  const job = {
    input: { from: 'in.dat', fdt: 'in.fdt', codepage: 37, isn: false },
    stages: ['convert'],
    outputs: [{ to: 'out/x.csv', side_files: true }],
  };
  const folder = site(job, data).write({ 'in.fdt': '1,AA,0,A,LA,NV,NB,NU' });
  expect((await run(folder, 3)).sent).toBeGreaterThan(0);
  expect(
    Array.from({ length: 200 }, (_, at) => folder.bytes(`out/x.files/${at + 1}.1.bin`).equals(value(at))),
  ).not.toContain(false);
});

// Buffers are freed as soon as they are done with, and these inputs each have another idea of when that is.
test.each([
  ['in blocks', (records) => blocked(records, 100), {}],
  ['in gzip', (records) => gzipSync(join(records)), {}],
  ['in segments', (records) => join(records.flatMap((record, at) => (at % 5000 ? [record] : inTwo(record)))), {}],
  ['with many fields that it does not store', join, { fdt: 'wide.fdt' }],
])('an input %s gives every record, on one thread and on three', async (_, wrap, input) => {
  const list = [field('AA', 60, 'A')];
  const names = Array.from({ length: 60_000 }, (_, at) => `${at}`.padStart(60, 'N'));
  const records = names.map((AA, at) => unloadRecord(at + 1, compressed(list, { AA })));
  const more = Array.from({ length: 26 }, (_, at) => `\n1,B${String.fromCharCode(65 + at)},253,A,NU`);
  const job = {
    input: { from: 'in.dat', fdt: 'in.fdt', codepage: 37, fdt_records: 0, ...input },
    outputs: [{ to: 'x.csv', header: false, stages: [{ strip: { fields: ['AA'] } }] }],
  };
  const folder = site(job, wrap(records)).write({ 'in.fdt': '1,AA,60,A', 'wide.fdt': `1,AA,60,A${more.join('')}` });
  for (const [workers, from] of [
    [1, Infinity],
    [3, 1],
  ]) {
    expect((await run(folder, workers, from)).summary).toMatchObject({ exit_code: 0 });
    expect(folder.text('x.csv') === `${names.join('\n')}\n`).toBe(true);
  }
});

function inTwo(record) {
  return [rdw(record.subarray(4, 20)).fill(1, 2, 3), rdw(record.subarray(20)).fill(2, 2, 3)];
}

test('threads take over that an unload has more than 191 occurrences', async () => {
  const list = [field('AA', 4, 'A', 'MU')];
  const records = Array.from({ length: 3000 }, (_, at) =>
    unloadRecord(at + 1, compressed(list, { AA: Array(200).fill('AB') })),
  );
  const job = { input: { from: 'in.dat', fdt: 'in.fdt', codepage: 37 }, outputs: [{ to: 'out/x.cmpin' }] };
  const folder = site(job, join(records)).write({ 'in.fdt': '1,AA,4,A,MU' });
  await run(folder, 1, Infinity);
  const wanted = folder.bytes('out/x.cmpin');
  expect((await run(folder, 3)).sent).toBeGreaterThan(0);
  expect([wanted.length, folder.bytes('out/x.cmpin').equals(wanted)]).toEqual([3000 * 810, true]);
});

test('a number of threads that would exhaust the machine, or is none, is refused', async () => {
  const folder = site({ input: STAFF_INPUT, outputs: [{ to: 'out/x.csv' }] }, crowd(10, []));
  const { code, err } = await folder.command('run', '@job.yaml', '--workers', '65');
  expect([code, err]).toEqual([2, expect.stringContaining('Give at most 64.')]);
  for (const workers of [65, 0, 1.5, NaN])
    await expect(runJob(folder.at('job.yaml'), { workers })).rejects.toThrow('a whole number from 1 to 64');
  expect(folder.list('out')).toEqual([]);
  expect((await folder.command('run', '@job.yaml', '--workers', '64')).code).toBe(0);
});
