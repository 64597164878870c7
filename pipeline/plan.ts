// From a job to the streams that would run it. Nothing is written here.
import { filedUnder, JobError, type JobPath, within, withinAsync } from '../adabas/errors.js';
import { suggest } from '../adabas/phrases.js';
import type { Job, JobOutput, JobStage } from '../config/job.js';
import { checkedDatabaseUrl, checkLocation, showLocation, showUrl, STANDARD_INPUT } from '../connectors/locations.js';
import { openScratch } from '../connectors/scratch.js';
import type { Encoder } from '../stages/formats/format.js';
import { isnList } from '../stages/formats/isn-list.js';
import { numbered } from '../stages/formats/split.js';
import { postgres } from '../stages/formats/sql/postgres.js';
import type { InputOptions } from '../stages/input-options.js';
import { label } from '../stages/label.js';
import { route } from '../stages/route.js';
import type { PlanContext } from '../stages/stage.js';
import { unload, type UnloadOptions } from '../stages/unload.js';
import { Chain, type Step } from './chain.js';
import { openInput, type OpenInput } from './open-input.js';
import { OtherInputs } from './other-inputs.js';
import { Targets } from './targets.js';
import type { Seen } from './threads/recorder.js';
import { digestOf, Workspace } from './workspace.js';

export interface OutputPlan {
  readonly to: string;
  readonly format: string;
  readonly route?: string;
  /** The bit of its route; 0 takes every record. */
  readonly bit: number;
  readonly steps: readonly Step[];
  readonly encoder: Encoder;
}

export interface Plan {
  readonly job: Job;
  readonly input: OpenInput;
  readonly options: PlanOptions;
  /** All that planning read, for a thread that plans the job again. */
  readonly seen: Seen;
  readonly others: OtherInputs;
  readonly steps: readonly Step[];
  readonly outputs: readonly OutputPlan[];
  readonly rejects?: { readonly to: string; readonly max: number };
  readonly manifest?: string;
  /** A hash of the job, its definitions and the identity of its inputs. A pipe has none. */
  readonly fingerprint?: string;
  /** It still grows while the job runs. */
  readonly warnings: Set<string>;
}

export function allSteps({ steps, outputs }: Plan): Step[] {
  return [...steps, ...outputs.flatMap((output) => output.steps)];
}

/** Planning goes on without an input that cannot be read. Running does not. */
export function throwObstacle(plan: Plan): void {
  for (const { input } of [plan, ...plan.others.all]) if (input.obstacle) throw input.obstacle;
}

export interface PlanOptions {
  /** Leave out the tuned path. */
  readonly general?: boolean;
  /** The threads that convert, the main one included. */
  readonly workers?: number;
  /** The least bytes of input for which threads are started. Tests lower it. */
  readonly workersFrom?: number;
  /** For a thread: the job's input states all that was detected, and is not looked at again. */
  readonly settled?: boolean;
  /** Files that the caller will write, which are checked with the job's own. */
  readonly alsoWritten?: readonly string[];
  /** Gets those of them that would replace a file of the job, for whatever reason planning fails. */
  readonly clashes?: Set<string>;
  /** What the other jobs of one call write. This job's files are added. */
  readonly writtenByOthers?: Set<string>;
}

export async function planJob(job: Job, options: PlanOptions = {}): Promise<Plan> {
  const planner = new Planner(job, options);
  try {
    return await planner.plan();
  } catch (error) {
    await planner.noteClashes();
    throw error instanceof JobError
      ? job.complain([error])
      : error instanceof AggregateError
        ? job.complain(error.errors as JobError[])
        : error;
  }
}

class Planner {
  private readonly workspace: Workspace;
  private readonly targets: Targets;
  private readonly others: OtherInputs;
  private readonly context: Omit<PlanContext, 'last'>;

  constructor(
    private readonly job: Job,
    private readonly options: PlanOptions,
  ) {
    const workspace = (this.workspace = new Workspace(job));
    const { warn, readText, load } = workspace;
    this.others = new OtherInputs(job.manifest !== undefined);
    this.context = {
      general: options.general ?? false,
      warn,
      readText,
      load,
      open: async (input) => {
        if (isLabelled(input)) throw new JobError("Owners and extreme files are for the job's own input.");
        return this.others.add(await openInput(input, workspace));
      },
      scratch: (folder) => openScratch(folder && workspace.resolve(folder)),
    };
    if (job.file) this.workspace.read.add(job.file);
    this.targets = new Targets(this.workspace.read);
  }

  async plan(): Promise<Plan> {
    const { job, workspace } = this;
    const input = await withinAsync(['input'], () => openInput(job.input, workspace, this.options.settled));
    const chain = new Chain(input.reading.layout, this.context);
    const [first] = job.stages as (JobStage | undefined)[];
    refuseMisplaced(job.stages.slice(1), job.outputs);

    const feedsOutputs = job.outputs.every(({ stages, route }) => stages.length === 0 && route === undefined);
    const named = first?.stage === unload;
    await chain.add(named ? first : { stage: unload, options: {} }, named ? first.path : [], named ? 'job' : 'added');
    if (isLabelled(job.input)) await chain.add({ stage: label, options: job.input }, ['input'], 'added');
    for (const use of job.stages.slice(Number(named)))
      await chain.add(use, use.path, 'job', feedsOutputs && use === job.stages.at(-1));
    if (job.outputs.every((output) => needsValues(output, chain))) await chain.provide('values', ['outputs']);

    const list = first?.stage === unload ? (first.options as UnloadOptions).isn_list : undefined;
    const wanted: JobOutput[] = [
      ...job.outputs,
      ...(first && list
        ? [{ to: list, format: isnList, options: {}, stages: [], path: [...first.path, 'isn_list'] }]
        : []),
    ];
    const rejects = job.rejects && {
      to: this.target(job.rejects.to, ['rejects', 'to']),
      max: job.rejects.max ?? Infinity,
    };
    const manifest = job.manifest === undefined ? undefined : this.target(job.manifest, ['manifest']);
    for (const output of wanted) this.targets.reserve(workspace.resolve(output.to));
    const [outputs, errors] = [[] as OutputPlan[], [] as JobError[]];
    for (const output of wanted) {
      await this.output(output, chain.branch()).then(
        (planned) => outputs.push(planned),
        (error: unknown) => (error instanceof JobError ? errors.push(error) : Promise.reject(error as Error)),
      );
    }
    if (errors.length > 0) throw new AggregateError(errors);
    for (const location of this.options.alsoWritten ?? []) this.targets.claim(location, undefined);
    await this.targets.check(this.options.writtenByOthers);
    const unused =
      chain.layout.routes?.filter((name) =>
        outputs.every((output) => output.route !== undefined && output.route !== name),
      ) ?? [];
    if (unused.length > 0)
      workspace.warn(`No output takes the route ${unused.join(' or ')}. Its records are counted as filtered.`);
    const fingerprint = await this.fingerprint(input);
    return {
      job,
      options: this.options,
      seen: workspace.storage.seen,
      input,
      others: this.others,
      steps: chain.steps,
      outputs,
      rejects,
      manifest,
      fingerprint,
      warnings: workspace.warnings,
    };
  }

  /** Planning may have failed before it came to the input's files. */
  async noteClashes(): Promise<void> {
    const { from, fdt = [], ddm = [] } = this.job.input;
    const named = [from, fdt, ddm].flat().map((name) => this.workspace.resolve(name));
    for (const location of this.options.alsoWritten ?? [])
      if (await this.targets.holds(location, named)) this.options.clashes?.add(location);
  }

  private async fingerprint(input: OpenInput): Promise<string | undefined> {
    const { job, workspace } = this;
    const files = [input, ...this.others.all.map((other) => other.input)].flatMap((one) => one.files);
    if (input.obstacle || files.some(({ identity }) => !identity)) return undefined;
    for (const plugin of job.plugins) await workspace.load(plugin);
    const values = JSON.stringify(job.values, (_, value: unknown) =>
      typeof value === 'string' ? showUrl(value) : value,
    );
    return digestOf([
      values,
      job.input.file,
      workspace.digests,
      files.map(({ location, size, identity }) => [location, size, identity]),
    ]);
  }

  private async output(output: JobOutput, chain: Chain): Promise<OutputPlan> {
    const { format, options, path } = output;
    const bit = routeBit(output, chain.layout.routes);
    const to =
      format === postgres
        ? within([...path, 'to'], () => checkedDatabaseUrl(output.to))
        : this.location(output.to, [...path, 'to']);
    for (const use of output.stages) await chain.add(use, use.path, 'job', use === output.stages.at(-1));
    const { limit } = chain.layout;
    for (const need of format.needs(chain.layout, options)) {
      await (typeof need === 'string' ? chain.provide(need, path) : chain.add(need, path, 'added'));
    }
    const context = {
      ...this.context,
      last: true,
      to,
      taken: (location: string) => this.targets.taken(location),
    };
    const encoder = await withinAsync(path, async () => format.plan(options, { ...chain.layout, limit }, context));
    for (const { location, split, form } of encoder.files) {
      if (form?.kind !== 'postgres' || !form.appended)
        this.targets.claim(split ? numbered(location, 1) : location, [...path, 'to']);
    }
    return { to, format: format.name, route: output.route, bit, steps: chain.steps, encoder };
  }

  private target(given: string, path: JobPath): string {
    const location = this.location(given, path);
    this.targets.claim(location, path);
    return location;
  }

  private location(given: string, path: JobPath): string {
    if (given === STANDARD_INPUT)
      throw new JobError(
        'Output is published only when the job has succeeded, so it cannot go to standard output. Name a file.',
        path,
      );
    const location = this.workspace.resolve(given);
    if (/[/\\]$/.test(given)) throw new JobError(`${showLocation(location)} is a folder. Name a file in it.`, path);
    within(path, () => checkLocation(location));
    return location;
  }
}

function isLabelled({ vista, owners }: InputOptions): boolean {
  return Boolean(vista?.extreme || owners);
}

function refuseMisplaced(later: readonly JobStage[], outputs: readonly JobOutput[]): void {
  const own = outputs.flatMap(({ stages }) => stages);
  const second = [...later, ...own].find(({ stage }) => stage === unload);
  if (second)
    throw new JobError(
      "unload must be the first of the job's stages. To select records later, use strip.",
      second.path,
    );
  const routing = own.find(({ stage }) => stage === route);
  if (routing)
    throw new JobError(
      "route belongs in the job's stages. In an output, select records with strip's where.",
      routing.path,
    );
}

/** If all outputs do, records are decompressed once for all. */
function needsValues({ stages, format, options }: JobOutput, chain: Chain): boolean {
  return stages.length > 0
    ? ['values', 'decompressed'].includes(stages[0].stage.reads ?? 'values')
    : format.needs(chain.layout, options).length > 0;
}

function routeBit({ route: name, path }: JobOutput, routes: readonly string[] | undefined): number {
  if (name === undefined) return 0;
  if (routes?.includes(name)) return 2 ** routes.indexOf(name);
  const message = routes
    ? `There is no route ${name}. ${suggest(name, routes)}`
    : `There is no route ${name}, because the job has no route stage.`;
  throw filedUnder([...path, 'route'], new JobError(message));
}
