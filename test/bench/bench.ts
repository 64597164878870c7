// npm run bench [-- --mb 400 --rounds 3 --only REGEX]. docs/performance.md has the method.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { closeSync, createReadStream, mkdtempSync, openSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { stringify } from 'yaml';
import { table } from '../../cli/terminal.js';
import { CASES } from './cases.js';
import { generate, WORKLOADS } from './workloads.js';

const { values: flags } = parseArgs({
  options: {
    mb: { type: 'string', default: '400' },
    rounds: { type: 'string', default: '3' },
    only: { type: 'string', default: '' },
  },
});
const COMMAND = new URL('../../dist/cli/main.js', import.meta.url).pathname;
const DIST = new URL('../../dist/', import.meta.url).href;
const REPORT_MEMORY = "data:text/javascript,process.on('exit',()=>console.log(process.resourceUsage().maxRSS))";
/** The general path is slow, so the outputs are compared on an input of this size. */
const CHECKED_MB = 12;

const folder = mkdtempSync(join(tmpdir(), 'adaflow-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
const out = join(folder, 'out');
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

function timed(command, args, stdout = 'pipe') {
  const started = performance.now();
  const result = spawnSync(command, args, { cwd: folder, stdio: ['ignore', stdout, 'pipe'], encoding: 'utf8' });
  if (result.status !== 0) throw new Error(`${command} ${args.join(' ')} failed: ${result.stderr}`);
  return { seconds: (performance.now() - started) / 1000, stdout: result.stdout };
}

function iconv() {
  const file = openSync(join(folder, 'iconv.txt'), 'w');
  const { seconds } = timed('iconv', ['-f', 'IBM037', '-t', 'UTF-8', 'in.uld'], file);
  closeSync(file);
  rmSync(join(folder, 'iconv.txt'));
  return seconds;
}

function adaflow(args) {
  rmSync(out, { recursive: true, force: true });
  const { seconds, stdout } = timed('node', [
    '--import',
    REPORT_MEMORY,
    COMMAND,
    'run',
    'job.yaml',
    '--quiet',
    ...args,
  ]);
  return { seconds, mib: Math.round(Number(stdout) / 1024) };
}

async function digest() {
  const hash = createHash('sha256');
  for (const name of readdirSync(out).sort())
    for await (const chunk of createReadStream(join(out, name))) hash.update(chunk);
  rmSync(out, { recursive: true });
  return hash.digest('hex');
}

let made;
function prepare({ workload = 'employees', shuffled = false }, mb) {
  const wanted = `${workload} ${shuffled} ${mb}`;
  if (made !== wanted) generate(WORKLOADS[workload], join(folder, 'in'), mb * 1e6, shuffled);
  made = wanted;
}

function writeJob({ job }) {
  writeFileSync(
    join(folder, 'job.yaml'),
    stringify({ ...job, input: { from: 'in.uld', fdt: 'in.fdt', codepage: 37 } }),
  );
}

const cases = CASES.filter(({ name }) => new RegExp(flags.only, 'i').test(name));
for (const one of cases) {
  prepare(one, CHECKED_MB);
  writeJob(one);
  adaflow(one.args ?? []);
  const tuned = await digest();
  timed('node', [
    '--input-type=module',
    '-e',
    `(await import('${DIST}pipeline/run-job.js')).attempt(await (await import('${DIST}config/job.js')).loadJob('job.yaml'), { general: true })`,
  ]);
  if (tuned !== (await digest())) throw new Error(`${one.name}: the tuned path and the general path differ.`);
}
console.log(
  `The tuned and the general path wrote the same bytes. Node ${process.version}, ${cpus().length} x ${cpus()[0].model}.`,
);

const rows = [['Job', 'MB', 'iconv s', 'adaflow s', 'ratio', 'MB/s', 'MiB']];
for (const one of cases) {
  const mb = Number(flags.mb) * (one.times ?? 1);
  prepare(one, mb);
  writeJob(one);
  const pairs = Array.from({ length: one.times > 1 ? 1 : Number(flags.rounds) }, () => ({
    base: iconv(),
    ...adaflow(one.args ?? []),
  }));
  const [base, seconds, ratio] = [(pair) => pair.base, (pair) => pair.seconds, (pair) => pair.seconds / pair.base].map(
    (of) => median(pairs.map(of)),
  );
  rows.push([
    one.name,
    mb,
    base.toFixed(2),
    seconds.toFixed(2),
    ratio.toFixed(2),
    Math.round(mb / seconds),
    Math.max(...pairs.map(({ mib }) => mib)),
  ]);
  console.error(rows.at(-1).join('  '));
}
console.log(table(rows));
