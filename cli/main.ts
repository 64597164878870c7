import { runCommandLine } from './program.js';

/** Runs the command line of this process, and ends it. */
export async function main(): Promise<void> {
  // Whoever reads our output may stop early, as head does.
  process.stdout.on('error', () => process.exit());
  const code = await runCommandLine(process.argv.slice(2));
  // A pipe that is still open, or a timer in a user's exit, must not keep the process alive.
  process.stdout.write('', () => process.stderr.write('', () => process.exit(code)));
}
