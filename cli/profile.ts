import { JobError } from '../adabas/errors.js';
import { showCount, showNumber } from '../adabas/phrases.js';
import type { Device } from '../adabas/space.js';
import { loadJob, single } from '../config/job.js';
import { resolveLocation, STANDARD_INPUT } from '../connectors/locations.js';
import { writeWhole } from '../connectors/publication.js';
import { type Profile, profile as profileOf } from '../pipeline/profile/profile.js';
import { profilePage } from './profile-page.js';
import { adamRows, adamTitle, findingsOf, shareOf } from './profile-text.js';
import { printable, showWarnings, table, type Terminal } from './terminal.js';
export interface ProfileFlags {
  readonly set?: Record<string, string>;
  readonly limit?: number;
  readonly json?: string;
  readonly html?: string;
  readonly adam?: string;
  readonly maxIsn?: number;
  readonly device: string;
  readonly padding: number;
  readonly dataSize?: number[];
  readonly bits: number[];
}

export async function profile(file: string, flags: ProfileFlags, terminal: Terminal): Promise<number> {
  const job = single(await loadJob(file, flags.set));
  const [json, html] = [flags.json, flags.html].map((flag) => flag && resolveLocation(flag, process.cwd()));
  const { adam: key, maxIsn, padding, dataSize: sizes, bits } = flags;
  if (padding > 90 || sizes?.includes(0))
    throw new JobError('--padding is from 1 to 90, and a --data-size at least 1.');
  const adam =
    key === undefined ? undefined : { key, maxIsn, padding, sizes, bits, device: Number(flags.device) as Device };
  const alsoWritten = [json, html].flatMap((location) => (location && location !== STANDARD_INPUT ? location : []));
  const report = await profileOf(job, { limit: flags.limit, adam, alsoWritten });
  for (const [location, text] of [
    [json, () => `${JSON.stringify(report, null, 2)}\n`],
    [html, () => profilePage(report)],
  ] as const) {
    if (location === STANDARD_INPUT) terminal.out(text());
    else if (location) await writeWhole(job.storage, location, (staged) => staged.write(Buffer.from(text())));
  }
  if (json !== STANDARD_INPUT && html !== STANDARD_INPUT) terminal.out(showProfile(report));
  terminal.err(showWarnings(report.warnings));
  return 0;
}

function showProfile(report: Profile): string {
  const { input, records, fields, occurrences, adam } = report;
  const short = (text = '') => (text.length > 24 ? `${text.slice(0, 21)}...` : text);
  const sections = [
    `${printable(input.join(', '))}: ${showCount(records, 'record')}\n`,
    table([
      ['Field', 'definition', 'values', 'empty', 'null', 'invalid', 'longest', 'least', 'greatest'],
      ...fields.map((one) => [
        one.name,
        one.definition,
        one.values,
        shareOf(one.empty, one.values).padStart(5),
        shareOf(one.nulls, one.values).padStart(4),
        one.invalid,
        one.longest ?? '',
        short(one.min),
        short(one.max),
      ]),
    ]),
    occurrences.length > 0 &&
      table([
        ['Repeats', 'most', 'how often'],
        ...occurrences.map(({ name, most, bins }) => [
          name,
          most,
          bins
            .filter(({ count }) => count > 0)
            .slice(0, 8)
            .map(({ label, count }) => `${label}: ${showNumber(count)}`)
            .join(', '),
        ]),
      ]),
    ...findingsOf(report).map(({ title, message, fix }) => printable(`${title}\n  ${message}\n  ${fix}\n`)),
    adam && `${adamTitle(adam)}\n${table(adamRows(adam), '  ')}`,
  ];
  return sections.filter(Boolean).join('\n');
}
