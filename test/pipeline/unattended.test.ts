import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { appendFileSync, rmSync, utimesSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { COMMAND, Folder, SAMPLES, until } from '../support/folder.js';
import { crowd, STAFF_DATA, STAFF_FDT, STAFF_INPUT } from '../support/staff.js';

const JOB = { input: STAFF_INPUT, outputs: [{ to: 'out/x.csv' }] };
const site = (data = STAFF_DATA, job = JOB) => new Folder({ 'in.fdt': STAFF_FDT, 'in.dat': data, 'job.yaml': job });
const visible = (files) => Object.fromEntries(Object.entries(files).filter(([name]) => !name.startsWith('.')));
const hidden = (folder) => folder.list('out').filter((name) => name.startsWith('.'));

describe('many jobs in one call', () => {
  test('give one summary and the worst exit code', async () => {
    const job = (from, to) => ({ input: { ...STAFF_INPUT, from, fdt: '../in.fdt' }, outputs: [{ to }] });
    const folder = site().write({
      'bad.dat': crowd(9, [4]),
      'jobs/a.yaml': job('../in.dat', 'a.jsonl'),
      'jobs/b.yaml': job('../bad.dat', 'b.jsonl'),
      'jobs/c.yaml': 'inputs: 1',
    });
    const { code, out } = await folder.command('run', '@jobs/*.yaml', '--summary', '-');
    expect([code, JSON.parse(out).jobs.map((one) => one.exit_code)]).toEqual([8, [0, 8, 2]]);
    expect([folder.json('jobs/a.jsonl').length, folder.has('jobs/b.jsonl')]).toEqual([3, false]);
  });

  test('cannot share an output', async () => {
    const { code, err } = await site().write({ 'other.yaml': JOB }).command('run', '@job.yaml', '@other.yaml');
    expect([code, err]).toEqual([2, expect.stringContaining('is written by another job of this call')]);
  });

  test('each runs a job for each file', async () => {
    const folder = site().write({ 'd/one.uld': crowd(1), 'd/two.uld': crowd(2) });
    const input = { ...STAFF_INPUT, from: 'd/*.uld', each: true };
    expect((await folder.run({ input, outputs: [{ to: 'out/x.jsonl' }] })).err).toContain('Put ${input} in its name');
    await folder.run({ input, outputs: [{ to: 'out/${input}.jsonl' }] });
    expect(folder.list('out').map((name) => [name, folder.json(`out/${name}`).length])).toEqual([
      ['one.jsonl', 1],
      ['two.jsonl', 2],
    ]);
  });

  test.skipIf(!SAMPLES)('and for each file of a backup', async () => {
    const folder = new Folder();
    await folder.run({
      input: { from: `${SAMPLES}/backup/adabck-7.4.0-db23-file4.bck`, file: 'each' },
      outputs: [{ to: 'out/${file}.jsonl' }],
    });
    expect(folder.json('out/4.jsonl')).toHaveLength(18);
  });
});

describe('for a scheduler', () => {
  test('every line of the log is JSON, in a failure too', async () => {
    const events = async (folder) =>
      (await folder.command('run', '@job.yaml', '--log', 'json')).err
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line));
    expect(await events(site())).toMatchObject([
      { event: 'started' },
      { level: 'info', event: 'done', exit_code: 0, summary: { read: 3 } },
    ]);
    expect((await events(site(crowd(9, [4])))).at(-1)).toMatchObject({
      level: 'error',
      exit_code: 8,
      message: expect.stringContaining('ISN 5'),
    });
  });

  /** A run that has staged its files and waits for more input. */
  async function waitingRun(folder) {
    const run = folder
      .write({ 'piped.yaml': { ...JOB, input: { ...STAFF_INPUT, from: '-' } } })
      .start('run', 'piped.yaml');
    run.child.stdin.on('error', () => undefined).write(crowd(40_000));
    await until(() => hidden(folder).length >= 5);
    return run;
  }

  test.each(['SIGINT', 'SIGTERM'])('a run keeps others out, and %s leaves things as they were', async (signal) => {
    const folder = site();
    await folder.run();
    const before = folder.contents();
    const run = await waitingRun(folder);
    expect(await folder.run()).toMatchObject({ code: 20, err: expect.stringContaining(`process ${run.child.pid}`) });
    run.child.kill(signal);
    expect(await run.ended).toEqual({ code: 20, err: expect.stringContaining(`${signal} was received`) });
    expect(folder.contents()).toEqual(before);
  });

  test('after SIGKILL at any moment each file is whole, and the next run clears up', async () => {
    const folder = site(crowd(150_000));
    const started = performance.now();
    await folder.start('run', 'job.yaml').ended;
    const [duration, whole] = [performance.now() - started, folder.contents()];
    const earlier = Object.fromEntries(Object.keys(whole).map((name) => [`out/${name}`, 'earlier']));
    for (let round = 0, seed = 7; round < 8; round++) {
      const run = folder.write(earlier).start('run', 'job.yaml');
      await sleep(duration * (0.4 + ((seed = (seed * 48_271) % 1009) / 1009) * 0.7));
      run.child.kill('SIGKILL');
      await run.ended;
      const left = visible(folder.contents());
      expect(Object.keys(whole).filter((name) => left[name] !== 'earlier' && left[name] !== whole[name])).toEqual([]);
    }
    (await waitingRun(folder)).child.kill('SIGKILL');
    await until(async () => (await folder.run()).code === 0);
    expect(hidden(folder)).toEqual([]);
  });

  test('a limit on addresses, which WebAssembly exceeds, changes no value', async () => {
    const folder = site();
    const { status } = spawnSync('sh', ['-c', 'ulimit -v 6000000; exec node "$0" run job.yaml', COMMAND], {
      cwd: folder.path,
    });
    const limited = folder.contents();
    await folder.run();
    expect([status, limited]).toEqual([0, folder.contents()]);
  });

  test('a disk that takes no more leaves the earlier output', () => {
    const folder = site(crowd(50_000)).write({ 'out/x.csv': 'earlier' });
    const { status, stderr } = spawnSync('sh', ['-c', 'ulimit -f 200; exec node "$0" run job.yaml', COMMAND], {
      cwd: folder.path,
    });
    expect([status, String(stderr)]).toEqual([20, expect.stringMatching(/Cannot write out.x.*larger than/)]);
    expect(folder.contents()).toEqual({ 'x.csv': 'earlier' });
  });

  test.each([
    ['nothing', () => undefined, 'skipped'],
    ['the input', (folder) => utimesSync(folder.at('in.dat'), 1, 1), 'done'],
    ['the FDT', (folder) => folder.write({ 'in.fdt': STAFF_FDT.replace('UQ', 'NU') }), 'done'],
    ['the job', (folder) => appendFileSync(folder.at('job.yaml'), 'rejects: { to: r.jsonl }'), 'done'],
    ['an output', (folder) => rmSync(folder.at('out/x.AZ.csv')), 'done'],
  ])('--skip-unchanged, when %s has changed', async (_, change, status) => {
    const folder = site(STAFF_DATA, { ...JOB, manifest: 'out/manifest.json' });
    await folder.run(undefined, '--skip-unchanged');
    change(folder);
    expect((await folder.run(undefined, '--skip-unchanged')).summary).toMatchObject({ status, exit_code: 0 });
  });
});

describe('the manifest', () => {
  const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
  const outputs = [
    { to: 'out/x.csv' },
    { to: 'out/y.jsonl.gz' },
    {
      to: 'out/z.csv',
      delimiter: ';',
      decimal: ',',
      encoding: 'utf-16le',
      split: { rows: 2 },
      stages: [{ strip: { repeat: 'json' } }],
    },
    { to: 'out/p.parquet' },
    { to: 'out/l.cmpin' },
  ];
  const published = async () =>
    (await site().run({ input: STAFF_INPUT, outputs, manifest: 'out/manifest.json' })).folder;

  test('has the hashes, rows and totals', async () => {
    const folder = await published();
    const manifest = JSON.parse(folder.text('out/manifest.json'));
    expect(manifest).toMatchObject({
      version: 1,
      inputs: [{ from: '../in.dat', bytes: STAFF_DATA.length, sha256: sha256(STAFF_DATA) }],
    });
    expect(manifest.outputs[0].tables[2]).toMatchObject({
      rows: 3,
      totals: { SALARY: '2150.49' },
      files: [{ to: 'x.AQ.csv', sha256: sha256(folder.bytes('out/x.AQ.csv')) }],
    });
    for (const { tables } of manifest.outputs.slice(1))
      expect(tables[0].totals).toEqual({ 'AQ.SALARY': '2150.49', 'AQ.AT': '12' });
    expect(await folder.command('verify', '@out/manifest.json')).toMatchObject({ code: 0 });
  });

  test('verify catches one changed byte in any file', async () => {
    const folder = await published();
    for (const name of folder.list('out').filter((one) => one !== 'manifest.json')) {
      const bytes = folder.bytes(`out/${name}`);
      folder.write({ [`out/${name}`]: bytes.map((byte, at) => byte ^ (at === bytes.length >> 1)) });
      expect(await folder.command('verify', '@out/manifest.json')).toMatchObject({
        code: 8,
        out: expect.stringContaining(`DIFFERS  out/${name}: its SHA-256 differs`),
      });
      folder.write({ [`out/${name}`]: bytes });
    }
  });

  test('verify adds the columns up again', async () => {
    const folder = await published();
    folder.write({ 'out/manifest.json': folder.text('out/manifest.json').replaceAll('2150.49', '2150.48') });
    expect(
      (await folder.command('verify', '@out/manifest.json')).out.match(/adds up to 2150.49 and not 2150.48/g),
    ).toHaveLength(3);
  });
});

test('rejected records go through a corrected job', async () => {
  const input = { ...STAFF_INPUT, fields: { AH: { type: 'date' } } };
  const { folder, summary } = await site().run({
    input,
    outputs: [{ to: 'first.jsonl' }],
    rejects: { to: 'rejects.jsonl' },
  });
  expect(summary.rejected).toBe(2);
  const { code } = await folder.run({
    input: { ...STAFF_INPUT, from: 'rejects.jsonl' },
    outputs: [{ to: 'rest.jsonl' }],
  });
  expect([code, folder.json('rest.jsonl')]).toMatchObject([
    0,
    [
      { ISN: 1, BIRTH: '1962-12-04' },
      { ISN: 3, BIRTH: '2000-01-01' },
    ],
  ]);
});
