// npm run bench [-- --mb 400 --rounds 5 --only REGEX]. docs/performance.md has the method.
import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { stringify } from 'yaml';
import { table } from '../../cli/terminal.js';
import { loadJob } from '../../config/job.js';
import { attempt } from '../../pipeline/run-job.js';
import { HAS_POSTGRES } from '../support/postgres.js';
import { CASES } from './cases.js';
import { plainWay } from './plain-way.js';
import { startService } from './services.js';
import { generate, WORKLOADS } from './workloads.js';

const { values: flags } = parseArgs({
  options: {
    mb: { type: 'string', default: '400' },
    rounds: { type: 'string', default: '5' },
    only: { type: 'string', default: '' },
  },
});
const COMMAND = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const REPORT_MEMORY = "process.on('exit', () => console.log(process.resourceUsage().maxRSS))";
/** The general path is slow, so the outputs are compared on an input of this size. */
const CHECKED_MB = 6;
const PLAIN_MB = 20;

const folder = mkdtempSync(join(tmpdir(), 'adaflow-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
const [input, out] = [join(folder, 'in.uld'), join(folder, 'out')];
writeFileSync(join(folder, 'memory.cjs'), REPORT_MEMORY);
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const wanted = (name) => new RegExp(flags.only, 'i').test(name);

async function timed(command, args, stdout = 'pipe') {
  // No run is to pay for the files that the one before has written or removed.
  execFileSync('sync');
  const started = performance.now();
  // A process begins with the memory peak of the one that started it, so a small one stands between.
  const child = spawn('sh', ['-c', '"$@"; exit', 'sh', command, ...args], {
    cwd: folder,
    stdio: ['ignore', stdout, 'pipe'],
  });
  const printed = { stdout: '', stderr: '' };
  for (const name of Object.keys(printed)) child[name]?.on('data', (text) => (printed[name] += text));
  const [status] = await once(child, 'close');
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed: ${printed.stderr}`);
  return { seconds: (performance.now() - started) / 1000, mib: Math.round(Number(printed.stdout) / 1024) };
}

async function iconv() {
  const file = openSync(join(folder, 'iconv.txt'), 'w');
  const { seconds } = await timed('iconv', ['-f', 'IBM037', '-t', 'UTF-8', 'in.uld'], file);
  closeSync(file);
  rmSync(join(folder, 'iconv.txt'));
  return seconds;
}

function adaflow(args = []) {
  rmSync(out, { recursive: true, force: true });
  return timed('node', ['--require', './memory.cjs', COMMAND, 'run', 'job.yaml', '--quiet', ...args]);
}

/** The time that the disk alone needs to take as many bytes as the last job wrote. */
async function disk() {
  const size = readdirSync(out).reduce((sum, name) => sum + statSync(join(out, name)).size, 0);
  rmSync(out, { recursive: true });
  const { seconds } = await timed('dd', ['if=/dev/zero', 'of=zeros', 'bs=1M', `count=${size >> 20}`, 'conv=fsync']);
  rmSync(join(folder, 'zeros'));
  return seconds;
}

function takeDigest() {
  const hash = createHash('sha256');
  for (const name of readdirSync(out).sort()) hash.update(readFileSync(join(out, name)));
  rmSync(out, { recursive: true });
  return hash.digest('hex');
}

let made;
function prepare({ workload = 'employees', shuffled = false, job }, mb) {
  const description = `${workload} ${shuffled} ${mb}`;
  if (made !== description) generate(WORKLOADS[workload], join(folder, 'in'), mb * 1e6, shuffled);
  made = description;
  writeFileSync(
    join(folder, 'job.yaml'),
    stringify({ ...job, input: { from: 'in.uld', fdt: 'in.fdt', codepage: 37, ...job.input } }),
  );
}

const cases = CASES.filter(({ name }) => wanted(name));
for (const one of cases.filter(({ server }) => !server)) {
  prepare(one, CHECKED_MB);
  await adaflow(one.args);
  const tuned = takeDigest();
  await attempt(await loadJob(join(folder, 'job.yaml')), { general: true });
  if (tuned !== takeDigest()) throw new Error(`${one.name}: the tuned path and the general path differ.`);
}
console.log(
  `The tuned and the general path wrote the same files. Node ${process.version}, ${cpus().length} x ${cpus()[0].model}.`,
);

const rows = [['Job', 'MB', 'iconv s', 'adaflow s', 'ratio', 'MB/s', 'MiB', 'dd ratio']];
function report(name, mb, pairs) {
  const [base, seconds, ratio] = [(pair) => pair.base, (pair) => pair.seconds, (pair) => pair.seconds / pair.base].map(
    (of) => median(pairs.map(of)),
  );
  rows.push([
    name,
    mb,
    base.toFixed(2),
    seconds.toFixed(2),
    ratio.toFixed(2),
    Math.round(mb / seconds),
    Math.max(...pairs.map(({ mib }) => mib)) || '',
    pairs[0].disk ? median(pairs.map((pair) => pair.disk / pair.base)).toFixed(2) : '',
  ]);
  console.error(rows.at(-1).join('  '));
}

if (wanted('The plain way')) {
  prepare({ job: { outputs: [{ to: 'out/x.csv', header: false }] } }, PLAIN_MB);
  await adaflow();
  const [ours, base, started] = [takeDigest(), await iconv(), performance.now()];
  await plainWay(WORKLOADS.employees.list, input, out);
  report('The plain way', PLAIN_MB, [{ base, seconds: (performance.now() - started) / 1000 }]);
  if (ours !== takeDigest()) throw new Error('The plain way wrote other bytes.');
}

for (const one of cases) {
  if (one.server === 'postgres' && !HAS_POSTGRES) {
    console.error(`${one.name} is left out, because no such server is installed.`);
    continue;
  }
  const mb = Number(flags.mb) * (one.times ?? 1);
  prepare(one, mb);
  const server = one.server && (await startService(one.server, input));
  process.env.SERVER = server?.url;
  const pairs = [];
  while (pairs.length < (one.times > 1 || server ? 1 : Number(flags.rounds)))
    pairs.push({ base: await iconv(), ...(await adaflow(one.args)), disk: one.disk && (await disk()) });
  await server?.stop();
  report(one.name, mb, pairs);
}
console.log(table(rows));

if (wanted('A small job')) {
  prepare(CASES[0], 0.01);
  const measure = async (how) => {
    const pairs = [];
    while (pairs.length < 15) pairs.push([(await adaflow()).seconds, (await timed('node', ['-e', ''])).seconds]);
    const [job, node] = [0, 1].map((at) => median(pairs.map((pair) => pair[at])).toFixed(2));
    console.log(`${how} takes ${job} s, and Node doing nothing ${node} s.`);
  };
  await measure('A small job');
  // Node parses those certificates before it runs any program.
  if (process.env.NODE_EXTRA_CA_CERTS) {
    delete process.env.NODE_EXTRA_CA_CERTS;
    await measure('Without NODE_EXTRA_CA_CERTS, it');
  }
}
