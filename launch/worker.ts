import { program } from './load.js';

await program.serve();
