import { resolveLocation } from '../connectors/locations.js';
import { Publication } from '../connectors/publication.js';
import type { Storage } from '../connectors/storage.js';
import { NAMED_BY_FLAG } from '../pipeline/targets.js';
import type { Terminal } from './terminal.js';

export function summaryLocation(flag: string | undefined): string | undefined {
  return flag === undefined || flag === '-' ? undefined : resolveLocation(flag, process.cwd());
}

/** The file is begun first, so that one that cannot be written does not come as a surprise after the work is done. */
export async function withSummary<T extends { exit_code: number }>(
  flag: string | undefined,
  storage: Storage,
  terminal: Terminal,
  work: () => Promise<T>,
): Promise<number> {
  const location = summaryLocation(flag);
  const publication = new Publication(storage);
  try {
    if (location) await publication.claim([location]);
    const file = location ? await publication.stage(location) : undefined;
    const summary = await work();
    const json = `${JSON.stringify(summary, null, 2)}\n`;
    if (flag === '-') terminal.out(json);
    await file?.write(Buffer.from(json));
    // It would replace one of the job's own files.
    if (!json.includes(`${NAMED_BY_FLAG} `)) await publication.publish();
    return summary.exit_code;
  } finally {
    await publication.discard();
  }
}
