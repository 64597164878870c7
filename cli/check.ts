import { DataError } from '../adabas/errors.js';
import { keysOf, showKeys } from '../adabas/input/reading.js';
import { loadJob } from '../config/job.js';
import { showLocation } from '../connectors/locations.js';
import type { Step } from '../pipeline/chain.js';
import { expanded } from '../pipeline/many-jobs.js';
import { type OutputPlan, type Plan, planJob } from '../pipeline/plan.js';
import { WorkFolder } from '../pipeline/shards/checkpoint.js';
import { oneThreadReason } from '../pipeline/threads/convert-all.js';
import { showPlatform } from '../stages/convert.js';
import { printable, showWarnings, table, type Terminal } from './terminal.js';

export async function check(
  file: string,
  variables: Record<string, string> | undefined,
  terminal: Terminal,
): Promise<void> {
  for (const job of await expanded(await loadJob(file, variables))) showPlan(await planJob(job), terminal);
}

function showPlan(plan: Plan, terminal: Terminal): void {
  if (plan.job.shards) new WorkFolder(plan);
  const { files, reading, obstacle } = plan.input;
  if (obstacle instanceof DataError) throw obstacle;
  const input = table([
    ['Input', obstacle ? 'not there yet' : files.map(({ location }) => showLocation(location)).join(', ')],
    [obstacle ? 'Assumed' : 'Read as', showKeys(keysOf(reading))],
    ['Written on', showPlatform(reading.layout.platform)],
  ]);
  const rejects = plan.rejects
    ? `Bad records go to ${showLocation(plan.rejects.to)}.`
    : 'The first bad record stops the job.';
  const reason = oneThreadReason(plan);
  terminal.out(
    printable(
      [
        input,
        `Stages\n${showSteps(plan.steps)}`,
        ...plan.outputs.map(showOutput),
        `${reason ? `It runs on one thread: ${reason}.\n` : ''}${rejects}\nThe job is valid.\n`,
      ].join('\n'),
    ),
  );
  terminal.err(
    showWarnings([...plan.warnings, ...(obstacle ? [`${obstacle.message} The rest was checked without it.`] : [])]),
  );
}

function showSteps(steps: readonly Step[]): string {
  const lines = steps.flatMap(({ name, origin, options, details = [] }) => {
    const given =
      origin === 'added' ? ' (added)' : Object.keys(options ?? {}).length > 0 ? ` ${JSON.stringify(options)}` : '';
    return origin === 'hidden' ? [] : [`  ${name}${given}`, ...details.map((line) => `    ${line}`)];
  });
  return lines.map((line) => `${line}\n`).join('');
}

function showOutput({ to, format, route, steps, encoder }: OutputPlan): string {
  const files = encoder.files.map(
    ({ location, columns }) => `    ${showLocation(location)}${columns ? `: ${columns.join(', ')}` : ''}\n`,
  );
  return `Output ${showLocation(to)}${route === undefined ? '' : `, route ${route}`}\n${showSteps(steps)}  ${format}\n${files.join('')}`;
}
