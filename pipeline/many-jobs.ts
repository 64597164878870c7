// Several jobs in one call: job files, and the runs that `each` makes of one.
import { JobError, NotFound } from '../adabas/errors.js';
import { fileNameOf, splitExtension } from '../adabas/file-names.js';
import { type Job, jobFrom, loadJob, repeatsItself } from '../config/job.js';
import type { Variables } from '../config/variables.js';
import { GLOB } from '../connectors/connector.js';
import { isDatabase, resolveLocation, showLocation } from '../connectors/locations.js';
import { Storage } from '../connectors/storage.js';
import { readCatalogue } from './open-backup.js';
import { filesOf } from './open-input.js';
import { type Attempt, summarise } from './run-job.js';
import { Workspace } from './workspace.js';

/** A job that did not load stands for itself, so that the others still run. */
export type Loaded = Job | Attempt;

export async function loadJobs(patterns: readonly string[], variables: Variables = {}): Promise<Loaded[]> {
  const all: Loaded[] = [];
  const failed = (name: string) => (error: unknown) => (
    all.push({ summary: summarise(showLocation(name), new Date(), undefined, error), error }),
    []
  );
  const files = new Set<string>();
  for (const pattern of patterns) for (const file of await jobFiles(pattern).catch(failed(pattern))) files.add(file);
  for (const file of files) {
    const jobs = await loadJob(file, variables).then(expanded).catch(failed(file));
    all.push(...jobs);
  }
  return all;
}

async function jobFiles(pattern: string): Promise<string[]> {
  const location = resolveLocation(pattern, process.cwd());
  if (!GLOB.test(pattern)) return [location];
  const files = await new Storage()
    .inputs(location)
    .catch((error: unknown) =>
      Promise.reject(error instanceof NotFound ? new JobError(`No job file matches ${pattern}.`) : (error as Error)),
    );
  return files.map((file) => file.location);
}

/** A job for each input file, or each file of a backup, if it asks for that. */
export async function expanded(job: Job): Promise<Job[]> {
  if (!repeatsItself(job) || !job.text) return [job];
  const { input, text } = job;
  const files = await filesOf([input.from].flat(), new Workspace(job));
  const jobs: Job[] = [];
  for (const own of input.each ? files.map((file) => [file]) : [files]) {
    const name = fileNameOf(own[0].location);
    const backup = input.file === 'each' ? (await readCatalogue(own[0], input)).files : [undefined];
    for (const file of backup) {
      // A name in a backup is data, and must not lead out of the folder.
      const variables = {
        ...text.variables,
        input: splitExtension(name)[0],
        ...(file && { file: String(file.number), file_name: file.name.replace(/[^\w-]/g, '_') }),
      };
      const one = await jobFrom({ ...text, variables }, job.storage);
      const label = `${job.label} (${[input.each ? name : [], file ? `file ${file.number}` : []].flat().join(', ')})`;
      jobs.push({
        ...one,
        label,
        input: {
          ...one.input,
          from: own.map(({ location }) => location),
          each: false,
          file: file?.number ?? one.input.file,
        },
      });
    }
  }
  const written = jobs.map((one) => one.outputs.map(({ to }) => to).filter((to) => !isDatabase(to)));
  const shared = written[0]?.findIndex((to) => written.slice(1).some((others) => others.includes(to))) ?? -1;
  if (shared >= 0)
    throw job.complain([
      new JobError(`Each run would replace this output. Put \${${input.each ? 'input' : 'file'}} in its name.`, [
        'outputs',
        shared,
        'to',
      ]),
    ]);
  return jobs;
}

/** A job that did not run at all is worse than one that was published with rejects. */
const SEVERITY = [0, 4, 2, 8, 20, 1];

export function worstExitCode(codes: readonly number[]): number {
  return SEVERITY.findLast((code) => codes.includes(code)) ?? 0;
}
