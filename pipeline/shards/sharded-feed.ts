import { EnvironmentError } from '../../adabas/errors.js';
import type { Take } from '../flow.js';
import { type Plan, throwObstacle } from '../plan.js';
import type { Feed } from '../run.js';
import type { InputCount } from '../source.js';
import { WorkFolder } from './checkpoint.js';
import { replayShard, runShard } from './shard-file.js';

/** Makes the shards that are missing, and then feeds them all in order. */
export class ShardedFeed implements Feed {
  readonly counts: InputCount[] = [];
  readonly folder: WorkFolder;
  /** For the summary. */
  readonly shards = { total: 0, reused: 0 };

  /** A plan's streams run once, so each shard needs `replan`. */
  constructor(
    private readonly plan: Plan,
    private readonly replan: () => Promise<Plan>,
    private readonly resume: boolean,
  ) {
    this.folder = new WorkFolder(plan);
  }

  async prepare(signal?: AbortSignal): Promise<void> {
    const { counts, folder, shards } = this;
    const checkpoint = await folder.open(this.resume, counts, signal);
    counts.splice(0, Infinity, ...checkpoint.inputs.map((count) => ({ ...count, bytes: 0 })));
    shards.total = checkpoint.shards.length;
    for (const warning of checkpoint.warnings) this.plan.warnings.add(warning);
    for (const [position, { file, end }] of checkpoint.shards.entries()) {
      if (await folder.isFinished(position)) shards.reused++;
      else await runShard(confirmed(await this.replan(), checkpoint.fingerprint), checkpoint, position, signal);
      counts[file].bytes = end ?? checkpoint.inputs[file].bytes;
    }
  }

  async run(take: Take, signal?: AbortSignal): Promise<number> {
    let read = 0;
    for (let position = 0; position < this.shards.total; position++)
      read += await replayShard(this.plan, this.folder.shardAt(position), take, signal);
    return read;
  }
}

export function confirmed(plan: Plan, fingerprint: string): Plan {
  throwObstacle(plan);
  if (plan.fingerprint === fingerprint) return plan;
  throw new EnvironmentError(
    'An input, a definition or a variable is not as it was when the shards were cut. Start the job again.',
  );
}
