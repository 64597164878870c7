// The library. What is exported here is promised to keep working, so it is kept small.
export { z } from 'zod';
export { AdaflowError } from '../adabas/errors.js';

export type { Value } from '../adabas/records/record-values.js';

export { mapRecords } from '../stages/map-records.js';
export { defineStage, type Stage } from '../stages/stage.js';
export type { DecodedRecord } from '../stages/user-code.js';
export { type Input, readRecords } from './read-records.js';
export { runJob, type RunOptions } from './run-job.js';
export type { Summary } from './summary.js';
