import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Folder, until } from '../support/folder.js';
import { blocked, ebcdic, rdw } from '../support/plain-encoder.js';
import { HAS_POSTGRES, PASSWORD, startPostgres } from '../support/postgres.js';
import { HAS_REDIS, startRedis } from '../support/servers.js';
import { crowd, STAFF_FDT, STAFF_INPUT } from '../support/staff.js';

const DATA = crowd(200_000, [5, 70_000, 199_999]);
const WHOLE = {
  input: STAFF_INPUT,
  outputs: [{ to: 'out/x.csv' }, { to: 'out/y.jsonl', split: { rows: 90_000 } }, { to: 'out/z.cmpin' }],
  rejects: { to: 'out/rejects.jsonl' },
};
const SHARDED = { ...WHOLE, shards: { size: '1MB', work: 'work' } };
const site = () => new Folder({ 'in.fdt': STAFF_FDT, 'in.dat': DATA, 'job.yaml': SHARDED, 'whole.yaml': WHOLE });
const shardsIn = (folder) =>
  folder.list('work').flatMap((name) =>
    folder
      .list(`work/${name}`)
      .filter((file) => /^\w.*\.shard$/.test(file))
      .map((file) => `work/${name}/${file}`),
  );

/** The names of the files that differ from those of a run in one piece. */
async function differences(folder) {
  const got = folder.contents();
  expect((await folder.start('run', 'whole.yaml').ended).code).toBe(4);
  const wanted = folder.contents();
  return Object.keys({ ...got, ...wanted }).filter((name) => got[name] !== wanted[name]);
}

async function interrupted() {
  const folder = site();
  const run = folder.start('run', 'job.yaml');
  await until(() => shardsIn(folder).length >= 2);
  run.child.kill('SIGKILL');
  await run.ended;
  return folder;
}

async function resume(folder) {
  const { code, err } = await folder.start('run', 'job.yaml', '--resume', '--summary', 'summary.json').ended;
  return { code, err, shards: JSON.parse(folder.text('summary.json')).shards };
}

test('a resumed run keeps the finished shards, and equals one that was not interrupted', async () => {
  const folder = await interrupted();
  const finished = shardsIn(folder).length;
  expect(await resume(folder)).toMatchObject({ code: 4, shards: { reused: finished } });
  expect(folder.list('work')).toEqual([]);
  expect(await differences(folder)).toEqual([]);
});

test('shards that are larger than a chunk of the input have their size', async () => {
  const folder = site().write({ 'job.yaml': { ...WHOLE, shards: { size: 4_000_000, work: 'work' } } });
  expect((await resume(folder)).shards.total).toBe(Math.ceil(DATA.length / 4_000_000));
});

test('the shards of another input are not used', async () => {
  const folder = (await interrupted()).write({ 'in.dat': crowd(50_000, [9]) });
  expect(await resume(folder)).toMatchObject({
    err: expect.stringContaining('all are made anew'),
    shards: { reused: 0 },
  });
  expect(await differences(folder)).toEqual([]);
});

test('a damaged shard is noticed, and made again', async () => {
  const folder = await interrupted();
  const [shard] = shardsIn(folder);
  folder.write({ [shard]: folder.bytes(shard).map((byte, at) => byte ^ (at === 5000)) });
  expect(await resume(folder)).toMatchObject({ code: 20, err: expect.stringContaining('was damaged') });
  expect((await resume(folder)).code).toBe(4);
  expect(await differences(folder)).toEqual([]);
});

test('blocked inputs are cut between blocks, and records keep their numbers', async () => {
  const file = blocked(
    Array.from({ length: 900 }, (_, at) => rdw(ebcdic(String(at).padEnd(4)))),
    7,
  );
  const folder = new Folder({ 'in.fdt': '1,AA,4,A', 'a.dat': file, 'b.dat': file });
  const { summary } = await folder.run({
    input: { from: '*.dat', framing: 'bdw', fdt: 'in.fdt', codepage: 37 },
    stages: [{ strip: { fields: ['RECORD', 'AA'] } }],
    outputs: [{ to: 'x.jsonl' }],
    shards: { size: 500 },
  });
  expect(summary.shards.total, summary.error).toBeGreaterThan(4);
  expect(folder.json('x.jsonl')).toEqual(
    Array.from({ length: 1800 }, (_, at) => ({ RECORD: at + 1, AA: String(at % 900) })),
  );
});

test.each([{ sort: {} }, { strip: { limit: 5 } }, { unload: { limit: 5 } }, { reorg: { isn: { start: 1 } } }])(
  '%j is refused at planning',
  async (stage) => {
    const { code, err } = await site()
      .write({ 'job.yaml': { ...SHARDED, stages: [stage] } })
      .command('check', '@job.yaml');
    expect([code, err]).toEqual([
      2,
      expect.stringContaining(`cannot be run in shards: ${Object.keys(stage)[0]} needs all records`),
    ]);
  },
);

for (const [kind, installed, start] of [
  ['PostgreSQL', HAS_POSTGRES, startPostgres],
  ['Redis', HAS_REDIS, startRedis],
])
  describe.skipIf(!installed)(`a queue in ${kind}`, () => {
    let server;
    beforeAll(async () => void (server = await start()));
    afterAll(() => server.stop());
    const queue = (name) => ['--queue', server.url, '--queue-name', name];

    test('three workers, of which one is killed in a shard, equal one process', async () => {
      const folder = site();
      const worker = () => folder.start('worker', ...queue('three'), '--lease', '3');
      const doomed = worker();
      await doomed.said(/ready/);
      const submitted = folder.start('submit', 'job.yaml', ...queue('three'));
      await doomed.said(/started: .*shard/);
      doomed.child.kill('SIGKILL');
      const others = [worker(), worker()];
      const { code, err } = await submitted.ended;
      expect([code, err]).toEqual([4, expect.stringContaining('3 rejected records')]);
      expect(await differences(folder)).toEqual([]);
      for (const { child } of others) child.kill('SIGTERM');
      const ends = await Promise.all(others.map(({ ended }) => ended));
      expect(ends.map((end) => end.code)).toEqual([0, 0]);
      expect([err, ...ends.map((end) => end.err)].join()).not.toContain(PASSWORD);
    });

    test('a bad record in a shard ends the submission with its error', async () => {
      const folder = site().write({
        'in.dat': crowd(50_000, [40_000]),
        'job.yaml': { ...SHARDED, rejects: undefined },
      });
      folder.start('worker', ...queue('bad'));
      const { code, err } = await folder.start('submit', 'job.yaml', ...queue('bad')).ended;
      expect([code, err, folder.list('out')]).toEqual([8, expect.stringContaining('record 40,001 (ISN 40001'), []]);
    });
  });
