import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { EBCDIC_PAGES } from '../adabas/codepages/codepage.js';
import { TABLES_FROM } from '../adabas/codepages/single-byte.generated.js';
import { REJECTS_VERSION } from '../adabas/input/reject-lines.js';
import { loadJob } from '../config/job.js';
import { loadPlugin } from '../config/modules.js';
import type { Variables } from '../config/variables.js';
import { resolveLocation } from '../connectors/locations.js';
import { MANIFEST_VERSION } from '../pipeline/manifest/manifest.js';
import { PROFILE_VERSION } from '../pipeline/profile/profile.js';
import { CHECKPOINT_VERSION } from '../pipeline/shards/checkpoint.js';
import { SUMMARY_VERSION } from '../pipeline/summary.js';
import { VERSION } from '../pipeline/version.js';
import { FORMATS, STAGES } from '../stages/registry.js';
import { Kernel } from '../stages/tuned/kernel.js';
import { table, type Terminal } from './terminal.js';

/** By connector, its library. These are loaded as they are installed; the others are part of the program. */
const CLIENTS = { disk: undefined, s3: '@aws-sdk/client-s3', postgres: 'pg', queue: 'bullmq' };
const require = createRequire(import.meta.url);

export async function plugins(
  file: string | undefined,
  variables: Variables | undefined,
  terminal: Terminal,
): Promise<void> {
  const job = file === undefined ? undefined : await loadJob(file, variables);
  const own = await Promise.all(
    (job?.plugins ?? []).map(async (path) => [
      'Plugin',
      `${path}: ${(await loadPlugin(resolveLocation(path, job?.folder ?? ''))).map(({ name }) => name).join(', ')}`,
    ]),
  );
  const pages = EBCDIC_PAGES.join(' ').match(/.{1,90}(?: |$)/g) ?? [];
  terminal.out(
    table([
      ['adaflow', VERSION],
      ['Node', `${process.versions.node} on ${process.platform} ${process.arch}`],
      [
        'Tuned path',
        Kernel.create() ? 'WebAssembly SIMD' : 'not available: the processor lacks SIMD, or ulimit -v is set',
      ],
      ['Stages', `${STAGES.map(({ name }) => name).join(', ')} (all ${VERSION})`],
      ...own,
      ['Formats', `${FORMATS.map(({ name }) => name).join(', ')} (all ${VERSION})`],
      [
        'Connectors',
        Object.entries(CLIENTS)
          .map(([name, library]) => `${name} (${library ? installed(library) : VERSION})`)
          .join(', '),
      ],
      ['Libraries', ['iconv-lite', 'hyparquet-writer'].map(bundled).join(', ')],
      ['Code pages', `from ${TABLES_FROM}, and those of iconv-lite`],
      ...pages.map((line) => ['', line]),
      [
        'Stored files',
        `summary ${SUMMARY_VERSION}, rejects ${REJECTS_VERSION}, manifest ${MANIFEST_VERSION}, checkpoint ${CHECKPOINT_VERSION}, profile ${PROFILE_VERSION}`,
      ],
    ]),
  );
}

/** Not every package exports its package.json, so that is looked for where Node would look for the package. */
function installed(name: string): string {
  const path = require.resolve
    .paths(name)
    ?.map((folder) => join(folder, name, 'package.json'))
    .find((candidate) => existsSync(candidate));
  return `${name} ${path ? (require(path) as { version: string }).version : 'is missing'}`;
}

function bundled(name: string): string {
  return `${name} ${(require('#bundled') as Record<string, string>)[name]}`;
}
