import { resolveLocation } from '../connectors/locations.js';
import { Publication } from '../connectors/publication.js';
import type { Storage } from '../connectors/storage.js';

import type { Terminal } from './terminal.js';

export function summaryLocation(flag: string | undefined): string | undefined {
  return flag === undefined || flag === '-' ? undefined : resolveLocation(flag, process.cwd());
}

/**
 * The file is begun first, so that one that cannot be written does not come as a surprise after the work is done. It is
 * dropped if `work` adds it to `clashes`, because it would replace one of a job's own files.
 */
export async function withSummary<T extends { exit_code: number }>(
  flag: string | undefined,
  storage: Storage,
  terminal: Terminal,
  work: (clashes: Set<string>) => Promise<T>,
): Promise<number> {
  const location = summaryLocation(flag);
  const publication = new Publication(storage);
  try {
    if (location) await publication.claim([location]);
    const file = location ? await publication.stage(location) : undefined;
    const clashes = new Set<string>();
    const summary = await work(clashes);
    const json = `${JSON.stringify(summary, null, 2)}\n`;
    if (flag === '-') terminal.out(json);
    await file?.write(Buffer.from(json));
    if (clashes.size === 0) await publication.publish();
    return summary.exit_code;
  } finally {
    await publication.discard();
  }
}
