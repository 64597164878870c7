import { stringify } from 'yaml';
import { readingsOf } from '../adabas/codepages/variants.js';
import { JobError } from '../adabas/errors.js';
import { fileNameOf, splitExtension } from '../adabas/file-names.js';
import { keysOf } from '../adabas/input/reading.js';
import { showCount } from '../adabas/phrases.js';
import { readingJob } from '../config/job.js';
import { folderOf, relativeLocation, resolveLocation, showLocation, STANDARD_INPUT } from '../connectors/locations.js';
import { examine, isBad, sampleOf, textsOf } from '../pipeline/examine.js';
import { type InputFlags, inputKeys } from './input-flags.js';
import { showWarnings, table, type Terminal } from './terminal.js';

export async function init(path: string, flags: InputFlags & { to: string }, terminal: Terminal): Promise<number> {
  const keys = inputKeys(path, flags);
  const job = readingJob(keys);
  const { head, backup, input, warnings } = await examine(job);
  if (!input)
    throw new JobError(
      backup
        ? `Add --file to choose among those of ${head.name}: ${backup.files.map(({ number, name }) => `${number} (${name})`).join(', ')}.`
        : `Add --fdt with the field definitions of ${head.name}.`,
    );
  if (input.obstacle) throw input.obstacle;
  const { records } = await sampleOf(input);
  const target = resolveLocation(flags.to, process.cwd());
  const folder = target === STANDARD_INPUT ? process.cwd() : folderOf(target);
  for (const key of ['from', 'fdt', 'ddm', 'codepage_table'])
    if (typeof keys[key] === 'string') keys[key] = relativeLocation(resolveLocation(keys[key], process.cwd()), folder);

  const { platform } = input.reading.layout;
  const letters = platform.assumed ? readingsOf(textsOf(records)) : [];
  const name = splitExtension(fileNameOf(path))[0].replace(/[^\p{L}\p{N}_.-]+/gu, '_') || 'extract';
  const detected = Object.entries(keysOf(input.reading)).filter(([key]) => !(key in keys));
  const lines = [
    '# Paths are relative to this file. adaflow check prints the columns, and adaflow profile looks for odd values.',
    'input:',
    ...Object.entries(keys).map(entry),
    ...(detected.length > 0
      ? [`  # Found in the first ${showCount(records.length, 'record')}:`, ...detected.map(entry)]
      : []),
    ...(platform.assumed
      ? [
          '  # Ask the site for the code page. Until it is set, 37 is assumed, with a warning if that matters.',
          '  # codepage: 37',
        ]
      : []),
    ...table(
      letters.map(({ pages, words }) => [words.join(' '), pages.join(', ')]),
      '  #   ',
    )
      .split('\n')
      .slice(0, -1),
    '  # What the FDT cannot say:',
    '  # fields:',
    `  #   ${input.reading.layout.fdt.fields[0].field.name}: { name: MY-NAME }    # or scale: 2, or type: natural-date`,
    'outputs:',
    `  - to: out/${name}.csv    # or .jsonl, .parquet, or .cmpin for Adabas on Linux and Windows`,
    '# Without this, the first bad record stops the job.',
    `${records.some(isBad) ? '' : '# '}rejects: { to: out/${name}.rejects.jsonl, max: 1000 }`,
  ];
  const text = `${lines.join('\n')}\n`;
  terminal.err(showWarnings(warnings));
  if (target === STANDARD_INPUT) return (terminal.out(text), 0);
  if (!(await (await job.storage.connector(target)).create(target, Buffer.from(text))))
    throw new JobError(`${showLocation(target)} is there already. Choose another name with --to.`);
  terminal.err(`Wrote ${showLocation(target)}. Next: adaflow run ${showLocation(target)}\n`);
  return 0;
}

/** A `${` in a name is no variable. */
function entry([key, value]: [string, unknown]): string {
  const own = typeof value === 'string' ? value.replaceAll('${', () => '$${') : value;
  return `  ${key}: ${stringify(own, { lineWidth: 0, blockQuote: false, doubleQuotedAsJSON: true }).trimEnd()}`;
}
