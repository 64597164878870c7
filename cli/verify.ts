import { loadJob } from '../config/job.js';
import { resolveLocation } from '../connectors/locations.js';
import { Storage } from '../connectors/storage.js';
import { verify as findings } from '../pipeline/manifest/verify.js';
import { printable, type Terminal } from './terminal.js';

export async function verify(
  path: string,
  flags: { quick?: boolean; job?: string; set?: Record<string, string> },
  terminal: Terminal,
): Promise<number> {
  const storage = flags.job === undefined ? new Storage() : (await loadJob(flags.job, flags.set)).storage;
  let [all, wrong] = [0, 0];
  for await (const { name, checked, faults } of findings(resolveLocation(path, process.cwd()), storage, flags.quick)) {
    [all, wrong] = [all + 1, wrong + Math.sign(faults.length)];
    terminal.out(
      printable(
        faults.length > 0 ? `DIFFERS  ${name}: ${faults.join('; ')}\n` : `agrees   ${name} (compared: ${checked})\n`,
      ),
    );
  }
  terminal.err(
    wrong > 0
      ? `${wrong} of ${all} differ from the manifest. Copy them again, or run the job again.\n`
      : `All ${all} agree with the manifest.\n`,
  );
  return wrong > 0 ? 8 : 0;
}
