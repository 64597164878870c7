// From a job file to a job whose keys are all valid.
import { z } from 'zod';
import { filedUnder, JobError, type JobPath } from '../adabas/errors.js';
import { fileNameOf, splitExtension } from '../adabas/file-names.js';
import { suggest } from '../adabas/phrases.js';
import { folderOf, isDatabase, resolveLocation, showLocation } from '../connectors/locations.js';
import { readText } from '../connectors/read-file.js';
import { Storage } from '../connectors/storage.js';
import type { Format } from '../stages/formats/format.js';
import { postgres } from '../stages/formats/sql/postgres.js';
import { inputOptions, type InputOptions } from '../stages/input-options.js';
import { FORMATS, STAGES } from '../stages/registry.js';
import type { Stage, StageUse } from '../stages/stage.js';
import { type JobSource, KEY, objectSource, yamlSource } from './job-source.js';
import { loadPlugin } from './modules.js';
import { jobKeys, outputKeys, type rejectsKeys, shardsKeys } from './schema.js';
import { Validator } from './validate.js';
import { builtIns, substitute, type Variables } from './variables.js';

export interface JobStage extends StageUse {
  readonly path: JobPath;
}

export interface JobOutput {
  readonly to: string;
  readonly format: Format;
  readonly options: unknown;
  readonly route?: string;
  readonly stages: readonly JobStage[];
  readonly path: JobPath;
}

/** Its locations are as written, and relative to `folder`. */
export interface Job {
  /** The job file, if there is one. */
  readonly file?: string;
  readonly folder: string;
  readonly input: InputOptions;
  readonly stages: readonly JobStage[];
  readonly outputs: readonly JobOutput[];
  readonly rejects?: z.infer<typeof rejectsKeys>;
  readonly manifest?: string;
  readonly shards?: z.infer<typeof shardsKeys>;
  readonly plugins: readonly string[];
  readonly storage: Storage;
  /** For logs and summaries. */
  readonly label: string;
  /** What it was made from, if that was a file. */
  readonly text?: JobText;
  /** All its keys and values, with the variables filled in. */
  readonly values: unknown;
  /** Gives errors their lines and columns. */
  readonly complain: JobSource['complain'];
}

/** Enough to make the same job again, on another machine too. */
export interface JobText {
  readonly file: string;
  readonly yaml: string;
  readonly variables: Variables;
}

export async function loadJob(path: string, variables: Variables = {}): Promise<Job> {
  const file = resolveLocation(path, process.cwd());
  const yaml = await readText(new Storage(), file).catch(withoutPathAdvice);
  return jobFrom({ file, yaml, variables: { ...builtIns(splitExtension(fileNameOf(file))[0]), ...variables } });
}

export async function jobFrom(text: JobText, storage?: Storage): Promise<Job> {
  const { file, yaml, variables } = text;
  const source = yamlSource(yaml, showLocation(file));
  // Until `each` has been applied, these stand for themselves.
  const { each, file: number } = (source.values as { input?: Record<string, unknown> } | null)?.input ?? {};
  const pending = {
    ...(each === true && { input: 'each' }),
    ...(number === 'each' && { input: 'each', file: '0', file_name: 'each' }),
  };
  const job = await readJob(source, folderOf(file), { ...pending, ...variables });
  return { ...job, storage: storage ?? job.storage, file, text, label: showLocation(file) };
}

function withoutPathAdvice(error: unknown): never {
  throw error instanceof JobError ? new JobError(error.message.replace(/ Paths in a job.*/, '')) : error;
}

/** A job that only reads, with paths relative to the current folder. */
export function readingJob(input: unknown): Job {
  const source = objectSource(input);
  const validator = new Validator(source, new Set());
  const checked = validator.check(inputOptions, source.values, ['input']);
  if (!checked) throw source.complain(validator.errors);
  return {
    folder: process.cwd(),
    input: checked,
    stages: [],
    outputs: [],
    plugins: [],
    storage: new Storage(),
    label: '',
    values: input,
    complain: source.complain,
  };
}

async function readJob(source: JobSource, folder: string, variables: Variables): Promise<Job> {
  const [filled, unfilled] = [new Set<string>(), [] as JobError[]];
  const values = substitute(source.values, variables, unfilled, filled);
  if (unfilled.length > 0) throw source.complain(unfilled);
  if (!isMap(values))
    throw source.complain([new JobError('A job has the keys input and outputs, and this file has no keys.', [])]);

  const validator = new Validator(source, filled);
  const { errors } = validator;
  const keys = validator.check(jobKeys, values, []);
  const known = await withPlugins(listIn(values.plugins), folder, errors);
  const stagesIn = (list: unknown, path: JobPath) =>
    listIn(list).flatMap((item, at) => (known ? stageOf(item, [...path, at], known, validator) : []));
  const stages = stagesIn(values.stages, ['stages']);
  const outputs = listIn(values.outputs).flatMap((item, at): JobOutput[] => {
    const path = ['outputs', at];
    const output = outputOf(item, path, validator);
    const own = stagesIn(isMap(item) ? item.stages : [], [...path, 'stages']);
    return output ? [{ ...output, stages: own, path }] : [];
  });
  if (!keys || errors.length > 0) throw source.complain(errors);
  const { input, rejects, manifest, shards, plugins = [], s3 } = keys;
  return {
    folder,
    input,
    rejects,
    manifest,
    shards,
    plugins,
    stages,
    outputs,
    storage: new Storage(s3),
    label: '',
    values,
    complain: source.complain,
  };
}

/** Undefined if a plugin does not load: its stages would all be reported as unknown. */
async function withPlugins(
  paths: readonly unknown[],
  folder: string,
  errors: JobError[],
): Promise<Map<string, Stage> | undefined> {
  const known = new Map(STAGES.map((stage) => [stage.name, stage]));
  for (const [at, path] of paths.entries()) {
    try {
      for (const stage of await loadPlugin(resolveLocation(String(path), folder))) {
        if (known.has(stage.name)) throw new JobError(`There is a stage named ${stage.name} already.`);
        known.set(stage.name, stage);
      }
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
      errors.push(filedUnder(['plugins', at], error) as JobError);
      return undefined;
    }
  }
  return known;
}

function stageOf(item: unknown, place: JobPath, known: ReadonlyMap<string, Stage>, validator: Validator): JobStage[] {
  const names = typeof item === 'string' ? [item] : isMap(item) ? Object.keys(item) : [];
  const [name] = names;
  const path = typeof item === 'string' ? place : [...place, name];
  const stage = known.get(name);
  if (names.length !== 1) {
    const message =
      names.length > 1
        ? `One item has ${names.join(' and ')}. Indent a stage's options under its name, and begin each stage with a dash.`
        : 'A stage is a name, or a name with its options.';
    validator.errors.push(new JobError(message, place));
  } else if (!stage)
    validator.errors.push(new JobError(`There is no stage ${name}. ${suggest(name, known.keys())}`, path, KEY));
  else {
    const options = validator.check(stage.options, (isMap(item) ? item[name] : undefined) ?? {}, path);
    if (options !== undefined) return [{ stage, options, path }];
  }
  return [];
}

function outputOf(item: unknown, path: JobPath, validator: Validator): Omit<JobOutput, 'stages' | 'path'> | undefined {
  const format =
    isMap(item) && typeof item.to === 'string' ? formatOf(item.to, item.format, path, validator.errors) : undefined;
  // Without a format, the keys of any format may be the right ones.
  const shapes = (format ? [format] : FORMATS).map(({ options }) => (options as z.ZodObject).shape);
  const loose = Object.fromEntries(
    shapes.flatMap((shape) => Object.keys(shape)).map((key) => [key, z.unknown().optional()]),
  );
  const checked = validator.check(z.strictObject({ ...(format ? shapes[0] : loose), ...outputKeys }), item, path);
  if (!checked || !format) return undefined;
  const options = Object.fromEntries(Object.entries(checked).filter(([key]) => !(key in outputKeys)));
  return { to: checked.to, route: checked.route, format, options };
}

function formatOf(to: string, name: unknown, path: JobPath, errors: JobError[]): Format | undefined {
  const extension = splitExtension(to)[1].toLowerCase().replace(/\.gz$/, '');
  const format = FORMATS.find((one) =>
    typeof name === 'string'
      ? one.name === name.toLowerCase()
      : isDatabase(to)
        ? one === postgres
        : one.extensions.includes(extension),
  );
  const names = FORMATS.map((one) => one.name);
  if (format) return format;
  if (typeof name === 'string')
    errors.push(new JobError(`There is no format ${name}. ${suggest(name, names)}`, [...path, 'format']));
  else
    errors.push(
      new JobError(
        `The name does not say which format to write. End it in ${FORMATS.flatMap((one) => one.extensions[0] ?? []).join(', ')}, or add format: with one of ${names.join(', ')}.`,
        [...path, 'to'],
      ),
    );
  return undefined;
}

function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function listIn(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

export function repeatsItself({ input }: Job): boolean {
  return input.each === true || input.file === 'each';
}

/** For the callers that run one job and have one summary. */
export function single(job: Job): Job {
  if (repeatsItself(job))
    throw job.complain([new JobError('each is for adaflow run. Here, name one file.', ['input'])]);
  return job;
}
