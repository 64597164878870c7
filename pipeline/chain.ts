// Plans a row of stages, adding those that the next one needs.
import { AdaflowError, JobError, type JobPath, messageOf, withinAsync } from '../adabas/errors.js';
import { isCompressed, type Layout } from '../adabas/layout.js';
import { BatchTransform, perBatch } from '../stages/batch-transform.js';
import { build } from '../stages/build.js';
import { decompress } from '../stages/decompress.js';
import { label } from '../stages/label.js';
import { STAGES } from '../stages/registry.js';
import { join } from '../stages/reorg/join.js';
import type { PlanContext, PlannedStage, Stage, StageUse } from '../stages/stage.js';
import { USER_CODE } from '../stages/user-code.js';

export interface Step extends PlannedStage {
  readonly name: string;
  readonly options: unknown;
  /** `added` by the planner; `hidden` if it is a detail of how batches are kept. */
  readonly origin: 'job' | 'added' | 'hidden';
}

export class Chain {
  readonly steps: Step[] = [];

  constructor(
    public layout: Layout,
    private readonly context: Omit<PlanContext, 'last'>,
    /** Whether the batches come with their value index. */
    private indexed = false,
  ) {}

  /** A chain that takes this one's batches. */
  branch(): Chain {
    return new Chain(this.layout, this.context, this.indexed);
  }

  async add({ stage, options }: StageUse, path: JobPath, origin: Step['origin'] = 'job', last = false): Promise<void> {
    for (const earlier of stage.before?.(options) ?? []) await this.add(earlier, path, 'added');
    await this.provide(stage.reads ?? 'values', path);
    const planned = await withinAsync(path, () => planOf(stage, options, this.layout, { ...this.context, last }));
    if (planned.transform instanceof BatchTransform) planned.transform.stage = stage.name;
    this.steps.push({ ...planned, name: stage.name, options, origin });
    this.layout = planned.layout;
    this.indexed = (this.indexed || stage === decompress || stage === join) && !isCompressed(this.layout);
    if (planned.transform instanceof BatchTransform || this.layout.form === 'located') return;
    // A user's own Transform may have changed the bytes, and the index would then point at the wrong ones.
    const transform = perBatch((batch) => ({ ...batch, values: undefined, built: false }));
    this.steps.push({ layout: this.layout, transform, name: stage.name, options: {}, origin: 'hidden' });
    this.indexed = false;
  }

  async provide(reads: NonNullable<Stage['reads']>, path: JobPath): Promise<void> {
    if ((reads === 'values' || reads === 'decompressed') && !this.indexed)
      await this.add({ stage: decompress, options: {} }, path, 'added');
    if ((reads === 'records' || reads === 'decompressed') && this.layout.form === 'located')
      await this.add({ stage: build, options: {} }, path, 'hidden');
  }
}

async function planOf(stage: Stage, options: unknown, layout: Layout, context: PlanContext): Promise<PlannedStage> {
  if (stage === build || stage === join || stage === label || STAGES.includes(stage))
    return stage.plan(options, layout, context);
  try {
    const planned = (await stage.plan(options, layout, context)) as Partial<PlannedStage> | undefined;
    if (planned?.layout && planned.transform?.writableObjectMode)
      return { ...(planned as PlannedStage), sequential: USER_CODE };
    throw new Error('Its plan must answer a layout and a transform in object mode, as mapRecords does.');
  } catch (error) {
    throw error instanceof AdaflowError ? error : new JobError(`${stage.name}: ${messageOf(error)}`, []);
  }
}
