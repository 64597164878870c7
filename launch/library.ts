import { program } from './load.js';

export const { AdaflowError, defineStage, mapRecords, readRecords, runJob } = program.library;
export const z: typeof program.library.z = program.library.z;
