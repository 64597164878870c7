import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { progressLine } from '../../cli/progress.js';
import { COMMAND, Folder } from '../support/folder.js';
import { join } from '../support/plain-encoder.js';
import { STAFF_DATA, STAFF_FDT, STAFF_INPUT } from '../support/staff.js';

const folderFor = (job) =>
  new Folder({ 'in.dat': STAFF_DATA, 'in.fdt': STAFF_FDT, 'job.yaml': { input: STAFF_INPUT, ...job } });
const PIPED = { input: { ...STAFF_INPUT, from: '-' }, outputs: [{ to: 'x.jsonl' }] };

test('check prints the whole chain and the columns, and writes nothing', async () => {
  const folder = folderFor({ outputs: [{ to: 'x.csv' }, { to: 'x.cmpin' }] });
  const { code, out } = await folder.command('check', '@job.yaml');
  expect(out).toMatch(
    /unload \(added\)\n {2}decompress \(added\)[^]*x.AQ.AT.csv: ISN, AQ_INDEX, AT_INDEX, AT\n[^]*convert \(added\)/,
  );
  expect([code, folder.list()]).toEqual([0, ['in.dat', 'in.fdt', 'job.yaml']]);
});

test('check goes on without an input that has not arrived', async () => {
  const folder = folderFor({ input: { ...STAFF_INPUT, from: 'later.dat' }, outputs: [{ to: 'x.csv' }] });
  expect(await folder.command('check', '@job.yaml')).toMatchObject({
    code: 0,
    err: expect.stringContaining('later.dat'),
  });
});

test.each([[['rum']], [['run']], [['run', '@job.yaml', '--set', 'x']], [['run', '@none.yaml']]])(
  'the command line %j is wrong',
  async (args) => {
    expect((await folderFor({}).command(...args)).code).toBe(2);
  },
);

test('standard input is read, and the summary goes to standard error and to a file', () => {
  const folder = folderFor(PIPED);
  const args = [COMMAND, 'run', 'job.yaml', '--summary', 's.json'];
  const { status, stdout, stderr } = spawnSync('node', args, { cwd: folder.path, input: STAFF_DATA, encoding: 'utf8' });
  expect([status, stdout, JSON.parse(folder.text('s.json')).read]).toEqual([0, '', 3]);
  expect(stderr).toMatch(/Detected +kind: compressed[^]*x.jsonl +3 +3 +0 +0/);
});

test('the built command finds what it loads late: a table of Japanese, gzip, a glob and Parquet', async () => {
  const folder = new Folder({
    'in.fdt': '1,AA,2,A',
    'in1.gz': gzipSync(Buffer.from('0006000093fa', 'hex')),
    'job.yaml': {
      input: { from: 'in*.gz', fdt: 'in.fdt', codepage: 'shift_jis', kind: 'decompressed', framing: 'rdw', isn: false },
      outputs: [{ to: 'x.csv.gz' }, { to: 'x.parquet' }],
    },
  });
  expect(await folder.start('run', 'job.yaml', '--quiet').ended).toEqual({ code: 0, err: '' });
  expect([String(gunzipSync(folder.bytes('x.csv.gz'))), folder.text('x.parquet').slice(-4)]).toEqual([
    'AA\n日\n',
    'PAR1',
  ]);
});

test('the summary is written whatever the outputs are called', async () => {
  const folder = folderFor({ outputs: [{ to: 'The report 2026.csv' }] });
  const { code } = await folder.command('run', '@job.yaml', '--summary', '@s.json');
  expect([code, JSON.parse(folder.text('s.json')).read]).toEqual([0, 3]);
});

test.each([
  ['in.dat', STAFF_FDT, /The report in.dat would replace a file that the job reads/],
  ['x.csv', STAFF_FDT, /The report x.csv would be written twice/],
  ['in.dat', '1,AA,8,Z', /in.fdt/],
])('the summary never replaces %s', async (name, fdt, message) => {
  const folder = folderFor({ outputs: [{ to: 'x.csv' }] }).write({ 'in.fdt': fdt, 'x.csv': 'earlier' });
  const before = folder.contents('.');
  const { code, err } = await folder.command('run', '@job.yaml', '--summary', `@${name}`);
  expect([code, err, folder.contents('.')]).toEqual([2, expect.stringMatching(message), before]);
});

test.each(['SIGINT', 'SIGTERM'])('%s ends a run and leaves nothing', async (signal) => {
  const folder = folderFor(PIPED);
  const child = spawn('node', [COMMAND, 'run', 'job.yaml'], { cwd: folder.path });
  child.stdin.on('error', () => undefined).write(join(Array(5000).fill(STAFF_DATA)));
  await vi.waitUntil(() => folder.list().some((name) => name.endsWith('.tmp')), { timeout: 100_000 });
  child.kill(signal);
  expect([(await once(child, 'exit'))[0], folder.list()]).toEqual([20, ['in.dat', 'in.fdt', 'job.yaml']]);
});

test('the progress bar shows the share, the rate and the time left', () => {
  expect(progressLine({ bytes: 25e6, totalBytes: 1e8, records: 1234 }, 5, 80)).toContain(
    '[######------------------] 25%  1,234 records  5.0 MB/s  15 s left',
  );
});
