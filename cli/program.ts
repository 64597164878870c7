import { createRequire } from 'node:module';
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { jobJsonSchema } from '../config/json-schema.js';
import { exitCodeOf } from '../pipeline/run-job.js';
import { check } from './check.js';
import { run, type RunFlags } from './run.js';
import { showError, type Terminal, terminal as ownTerminal } from './terminal.js';

export const { version } = createRequire(import.meta.url)('adaflow/package.json') as { version: string };

function variable(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name) return { ...earlier, [name]: value };
  throw new InvalidArgumentError('Write it as name=value.');
}

const setOption = () => new Option('--set <name=value>', 'give ${name} a value; can be repeated').argParser(variable);

/** Answers the exit code. */
export async function runCommandLine(args: readonly string[], terminal: Terminal = ownTerminal): Promise<number> {
  let code = 0;
  const program = new Command('adaflow')
    .description('Moves Adabas data to open systems.')
    .version(version)
    .exitOverride()
    .configureOutput({ writeOut: terminal.out, writeErr: terminal.err })
    .addHelpText(
      'after',
      '\nExit codes: 0 done; 4 done, with rejects or no records; 2 wrong job; 8 bad data; 20 disk or service.',
    );

  program
    .command('run')
    .description('run a job')
    .argument('<job>', 'the job file')
    .addOption(setOption())
    .option('--summary <file>', 'write the summary as JSON too; - is standard output')
    .option('--quiet', 'print only errors and warnings')
    .action(async (job: string, flags: RunFlags) => void (code = await run(job, flags, terminal)));
  program
    .command('check')
    .description('check a job, and print its stages and columns')
    .argument('<job>', 'the job file')
    .addOption(setOption())
    .action((job: string, flags: Pick<RunFlags, 'set'>) => check(job, flags.set, terminal));
  program
    .command('schema')
    .description('print the JSON Schema of job files')
    .action(() => terminal.out(`${JSON.stringify(jobJsonSchema(), null, 1)}\n`));

  try {
    await program.parseAsync(args, { from: 'user' });
    return code;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    terminal.err(showError(error));
    return exitCodeOf(error);
  }
}
