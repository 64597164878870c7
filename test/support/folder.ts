// Runs adaflow as a user does, in a folder of the test's own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { runCommandLine } from '../../cli/program.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const COMMAND = join(ROOT, 'dist/cli/main.js');
/** Public files that Adabas and Natural wrote. The tests that need them are skipped without. */
export const SAMPLES = process.env.ADAFLOW_SAMPLES;

export class Folder {
  path = mkdtempSync(join(tmpdir(), 'adaflow-test-'));

  /** An object is written as YAML. */
  constructor(files = {}) {
    onTestFinished(() => rmSync(this.path, { recursive: true, force: true }));
    this.write(files);
  }

  at = (name) => join(this.path, name);
  has = (name) => existsSync(this.at(name));
  bytes = (name) => readFileSync(this.at(name));
  text = (name) => readFileSync(this.at(name), 'utf8');
  hex = (name) => spaced(this.bytes(name));
  lines = (name) => this.text(name).split('\n').slice(0, -1);
  json = (name) => this.lines(name).map((line) => JSON.parse(line));
  list = (name = '.') => (this.has(name) ? readdirSync(this.at(name)).sort() : []);

  write(files) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.at(name)), { recursive: true });
      writeFileSync(
        this.at(name),
        typeof content === 'string' || Buffer.isBuffer(content) ? content : stringify(content),
      );
    }
    return this;
  }

  /** `@name` is a file in the folder. The folder's path is taken out of what is printed. */
  async command(...args) {
    const printed = { out: '', err: '' };
    const collect = (stream) => (text) => (printed[stream] += text.replaceAll(`${this.path}/`, ''));
    const code = await runCommandLine(
      args.map((arg) => arg.replace(/^@/, `${this.path}/`)),
      { out: collect('out'), err: collect('err') },
    );
    return { code, ...printed };
  }

  /** Starts the command as a process of its own. `said` waits until it has printed something. */
  start(...args) {
    const child = spawn(process.execPath, [COMMAND, ...args], { cwd: this.path });
    onTestFinished(() => void child.kill('SIGKILL'));
    let err = '';
    child.stderr.on('data', (text) => (err += text));
    const ended = once(child, 'close').then(([code]) => ({ code, err }));
    return { child, ended, said: (pattern) => until(() => pattern.test(err)) };
  }

  /** Every file below a folder, hidden ones too, with its text. */
  contents = (name = 'out') =>
    Object.fromEntries(
      readdirSync(this.at(name), { recursive: true })
        .sort()
        .flatMap((file) =>
          statSync(this.at(join(name, file))).isFile() ? [[file, this.bytes(join(name, file)).toString('latin1')]] : [],
        ),
    );

  async run(job, ...flags) {
    if (job) this.write({ 'job.yaml': job });
    const result = await this.command('run', '@job.yaml', '--summary', '-', ...flags);
    return { ...result, summary: JSON.parse(result.out), folder: this };
  }
}

export const spaced = (bytes) =>
  bytes
    .toString('hex')
    .toUpperCase()
    .replace(/..(?!$)/g, '$& ');

/**
 * Runs a job on one input. `fdt` has its lines apart by ` / `. `input` adds to the job's input, `files` to the folder, and
 * any other key to the job. The default output is out.jsonl, whose records come back as `records`.
 */
export async function convert(fdt, data, { input = {}, files = {}, ...job } = {}) {
  const folder = new Folder({ 'in.fdt': fdt.replaceAll(' / ', '\n'), 'in.dat': data, ...files });
  const result = await folder.run({
    input: { from: 'in.dat', fdt: 'in.fdt', ...input },
    outputs: [{ to: 'out.jsonl' }],
    ...job,
  });
  const read = (name) => (folder.has(name) ? folder.json(name) : undefined);
  return { ...result, records: read('out.jsonl'), rejects: read('rejects.jsonl') };
}

export const REJECTS = { to: 'rejects.jsonl' };

export async function until(holds) {
  while (!(await holds())) await new Promise((resolve) => setTimeout(resolve, 5));
}
