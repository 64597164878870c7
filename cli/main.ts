#!/usr/bin/env node
import { runCommandLine } from './program.js';

// Whoever reads our output may stop early, as head does.
process.stdout.on('error', () => process.exit());
const code = await runCommandLine(process.argv.slice(2));
// A pipe that is still open, or a timer in a user's exit, must not keep the process alive.
process.stdout.write('', () => process.stderr.write('', () => process.exit(code)));
