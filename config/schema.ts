// The keys of a job file. Those of stages and formats are in their own schemas.
import { z } from 'zod';
import { s3Options } from '../connectors/storage.js';
import { inputOptions } from '../stages/input-options.js';
import { byteSize, path, wholeNumber } from '../stages/options.js';

const stages = z.array(z.unknown()).nullish();

export const outputKeys = {
  to: path.describe('The file to write. Child tables and other files that belong to it are written beside it.'),
  format: z.string().optional().describe('Default: by the extension.'),
  route: z.string().optional().describe('Take the records of this route only.'),
  stages: stages.describe('Stages for this output alone.'),
};

export const rejectsKeys = z.strictObject({
  to: path.describe('The file for the bad records, one JSON line each.'),
  max: wholeNumber.optional().describe('One more than this stops the job. Default: no limit.'),
});

export const shardsKeys = z.strictObject({
  size: byteSize.optional().describe('Bytes of input in a shard: a number, or a size such as 500MB. Default: 1GB.'),
  work: path.optional().describe("The folder for finished shards. Default: the first output's."),
});

export const jobKeys = z.strictObject({
  input: inputOptions.describe('What to read.'),
  plugins: z.array(path).optional().describe('JavaScript modules with stages of your own.'),
  stages: stages.describe('What every record goes through, in order. Stages that the outputs need are added.'),
  outputs: z.array(z.unknown()).min(1).describe('What to write. The input is read once for all.'),
  rejects: rejectsKeys.optional().describe('Without it, the first bad record stops the job.'),
  manifest: path
    .optional()
    .describe('A file, written last, that records what was read and written, for adaflow verify.'),
  shards: shardsKeys.optional().describe('Run in shards, so that --resume and adaflow submit can share the work out.'),
  s3: s3Options.optional().describe('For all s3:// locations.'),
});
