import { program } from './load.js';

void program.serve();
