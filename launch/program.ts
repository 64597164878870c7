// The root of the bundle. The command, the library and the threads share it, so a plugin's classes are the command's own.
export { main } from '../cli/main.js';
export { runCommandLine } from '../cli/program.js';
export * as library from '../pipeline/index.js';
export { serve } from '../pipeline/threads/worker.js';
