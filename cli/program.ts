// The command line. A command's code is loaded when it is called.
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { exitCodeOf, messageOf } from '../adabas/errors.js';
import { DEVICES } from '../adabas/space.js';
import { MOST_WORKERS } from '../pipeline/threads/count.js';
import { VERSION } from '../pipeline/version.js';
import type { SubmitFlags, WorkerFlags } from './cluster.js';
import type { InputFlags } from './input-flags.js';
import type { ProfileFlags } from './profile.js';
import type { RunFlags } from './run.js';
import { showError, type Terminal, terminal as ownTerminal } from './terminal.js';

function variable(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name) return { ...earlier, [name]: value };
  throw new InvalidArgumentError('Write it as name=value.');
}

function positive(text: string): number {
  if (/^0*[1-9]\d{0,14}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number from 1.');
}

function threads(text: string): number {
  if (positive(text) <= MOST_WORKERS) return Number(text);
  throw new InvalidArgumentError(`Give at most ${MOST_WORKERS}. More threads than cores gain nothing.`);
}

function numbers(text: string): number[] {
  if (/^\d{1,7}(,\d{1,7}){0,19}$/.test(text)) return text.split(',').map(Number);
  throw new InvalidArgumentError('Give up to 20 whole numbers, with commas between them.');
}

function withInputFlags(command: Command): Command {
  return command
    .option('--fdt <file>', 'the field definitions')
    .option('--ddm <file>', 'a Natural DDM')
    .option('--codepage <name>', 'of A fields')
    .option('--file <number>', 'which file of a backup', positive)
    .option('--dataset <number or name>', 'which data set of a tape image or an XMIT file')
    .option('--input <key=value>', "any other key of a job's input; can be repeated", variable);
}

const SHARED = {
  workers: () =>
    new Option('--workers <count>', 'the threads that convert a large input (default: one a core, up to 4)').argParser(
      threads,
    ),
  set: () => new Option('--set <name=value>', 'give ${name} a value; can be repeated').argParser(variable),
  summary: () => new Option('--summary <file>', 'write the summary as JSON too; - is standard output'),
  quiet: () => new Option('--quiet', 'print only errors and warnings'),
  log: () => new Option('--log <format>', 'of what goes to standard error').choices(['text', 'json']),
  queue: () =>
    new Option('--queue <url>', 'redis://, rediss:// or postgres://').env('ADAFLOW_QUEUE').makeOptionMandatory(),
  queueName: () => new Option('--queue-name <name>', 'for several clusters on one server').default('adaflow'),
};

/** Answers the exit code. */
export async function runCommandLine(args: readonly string[], terminal: Terminal = ownTerminal): Promise<number> {
  let code = 0;
  const program = new Command('adaflow')
    .description('Moves Adabas data to open systems.')
    .version(VERSION)
    .exitOverride()
    .configureOutput({ writeOut: terminal.out, writeErr: terminal.err, getOutHelpWidth: () => terminal.columns ?? 110 })
    .addHelpText(
      'after',
      '\nExit codes: 0 done; 4 done, with rejects or no records; 2 wrong job; 8 bad data; 20 disk or service.',
    );
  const command = (usage: string, description: string, ...shared: (keyof typeof SHARED)[]) =>
    shared.reduce((own, name) => own.addOption(SHARED[name]()), program.command(usage).description(description));

  withInputFlags(command('inspect <file>', "say what a file or a job's input is, and show its records", 'set'))
    .option('--record <number>', 'show the bytes of this record', positive)
    .action(
      async (file: string, flags: InputFlags) =>
        void (code = await (await import('./inspect.js')).inspect(file, flags, terminal)),
    );

  withInputFlags(command('init <file>', 'write a job for a file'))
    .option('--to <job>', 'the job file; - is standard output', 'job.yaml')
    .action(
      async (file: string, flags: InputFlags & { to: string }) =>
        void (code = await (await import('./init.js')).init(file, flags, terminal)),
    );

  command('profile <job>', "describe each field of a job's input, and find odd values", 'set')
    .option('--limit <records>', 'read no more than so many', positive)
    .option('--json <file>', 'write it as JSON too; - is standard output')
    .option('--html <file>', 'write it as a page with histograms too')
    .option('--adam <key>', 'estimate ADAM figures for ISN or a unique descriptor')
    .option('--max-isn <number>', 'for --adam (default: the highest ISN)', positive)
    .addOption(new Option('--device <type>', 'for --adam').choices(Object.keys(DEVICES)).default('3390'))
    .option('--padding <percent>', 'for --adam', positive, 10)
    .option('--data-size <cylinders,...>', 'for --adam (default: what MAXISN needs, and three greater)', numbers)
    .option(
      '--bits <count,...>',
      'for --adam: the bits to cut from the key',
      numbers,
      [0, 2, 4, 6, 8, 10, 12, 14, 16, 18],
    )
    .action(
      async (job: string, flags: ProfileFlags) =>
        void (code = await (await import('./profile.js')).profile(job, flags, terminal)),
    );

  command('run <jobs...>', 'run job files', 'set', 'workers', 'summary', 'quiet', 'log')
    .option('--parallel <jobs>', 'the most jobs at once', positive, 2)
    .option('--resume', 'run in shards, and keep those that an earlier run finished')
    .option('--skip-unchanged', "do nothing if the inputs and the job are as the job's manifest has them")
    .action(
      async (jobs: string[], flags: RunFlags) =>
        void (code = await (await import('./run.js')).run(jobs, flags, terminal)),
    );
  command('check <job>', 'check a job, and print its stages and columns', 'set').action(
    async (job: string, flags: RunFlags) => (await import('./check.js')).check(job, flags.set, terminal),
  );
  command('verify <manifest>', "read a run's outputs again, and compare them with its manifest", 'set')
    .option('--quick', 'compare sizes and hashes only')
    .option('--job <file>', 'take the s3 settings from this job')
    .action(
      async (manifest: string, flags: object) =>
        void (code = await (await import('./verify.js')).verify(manifest, flags, terminal)),
    );
  command(
    'submit <job>',
    'cut a job into shards and queue them for workers',
    'queue',
    'queueName',
    'set',
    'summary',
    'quiet',
    'log',
  )
    .option('--attempts <count>', 'of a shard that a disk or a service stops', positive, 8)
    .option('--no-wait', 'end once the shards are queued')
    .action(
      async (job: string, flags: SubmitFlags) =>
        void (code = await (await import('./cluster.js')).submit(job, flags, terminal)),
    );
  command('worker', 'run queued shards until a signal', 'workers', 'queue', 'queueName', 'quiet', 'log')
    .option('--lease <seconds>', 'how long a silent worker keeps its shard', positive, 60)
    .action(async (flags: WorkerFlags) => void (code = await (await import('./cluster.js')).worker(flags, terminal)));
  command('plugins [job]', 'print the versions of the program and its parts, for a support request', 'set').action(
    async (job: string | undefined, flags: RunFlags) =>
      (await import('./plugins.js')).plugins(job, flags.set, terminal),
  );

  command('schema', 'print the JSON Schema of job files').action(async () =>
    terminal.out(`${JSON.stringify((await import('../config/json-schema.js')).jobJsonSchema(), null, 1)}\n`),
  );

  try {
    await program.parseAsync(args, { from: 'user' });
    return code;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    const json = args.some((arg, at) => arg === '--log=json' || (arg === '--log' && args[at + 1] === 'json'));
    if (json) (await import('./log.js')).logFor({ log: 'json' }, terminal).event('failed', messageOf(error));
    else terminal.err(showError(error));
    return exitCodeOf(error);
  }
}
