// Runs jobs on the files of random-files.ts.
import { loadJob } from '../../config/job.js';
import { planJob } from '../../pipeline/plan.js';
import { Run } from '../../pipeline/run.js';
import { Folder } from './folder.js';
import { compressed, unloadRecord } from './plain-encoder.js';

/** Runs the job with its input in chunks of `size` bytes. The other options are the planner's. */
export async function run(file, data, job, { size = 1 << 20, ...options } = {}) {
  const input = { from: 'in.dat', fdt: 'in.fdt', fields: file.fields, ...job.input };
  const folder = new Folder({ 'in.fdt': file.fdt, 'in.dat': data, 'job.yaml': { ...job, input } });
  const plan = await planJob(await loadJob(folder.at('job.yaml')), options);
  plan.input.files[0].read = async function* () {
    for (let at = 0; at < data.length; at += size) yield Buffer.from(data.subarray(at, at + size));
  };
  await new Run(plan).execute();
  return folder;
}

export const unloadOf = ({ list, records, isns }, form = {}, envelope = {}) =>
  records.map((record, i) => unloadRecord(isns[i], compressed(list, record, form), envelope));
