// The words that a profile's table and its page share.
import { showCount, showNumber } from '../adabas/phrases.js';
import type { AdamReport } from '../pipeline/profile/adam.js';
import type { Profile } from '../pipeline/profile/profile.js';
import type { Finding } from '../pipeline/profile/suspects.js';

/** Never 0% or 100% unless it is so. */
export function shareOf(count: number, all: number): string {
  if (count === 0 || count === all) return count === 0 ? '-' : '100%';
  return count < all / 100 ? '<1%' : `${Math.min(Math.round((count * 100) / all), 99)}%`;
}

export function findingsOf({ unreadable, fields }: Profile): (Finding & { title: string; invalid: boolean })[] {
  const titled = (what: string, noun: string, invalid: boolean) => (finding: Finding) => ({
    ...finding,
    invalid,
    title: `${what}: ${showCount(finding.count, noun)}, first in record ${showNumber(finding.record)}`,
  });
  return [
    ...(unreadable ? [titled('Unreadable', 'record', true)(unreadable)] : []),
    ...fields.flatMap(({ name, problems }) => problems.map(titled(`Invalid in ${name}`, 'value', true))),
    ...fields.flatMap(({ name, suspects }) => suspects.map(titled(`Suspect in ${name}`, 'value', false))),
  ];
}

export function adamTitle({ key, device, padding, max_isn: maxIsn }: AdamReport): string {
  return `ADAM by ${key} on a ${device} with ${padding}% padding and MAXISN ${showNumber(maxIsn)} (an estimate: the vendor's hash is unpublished)`;
}

export function adamRows({ rows }: AdamReport): (string | number)[][] {
  return [
    ['cylinders', 'bits cut', 'I/Os as read', 'disk usage', 'I/Os at MAXISN', 'disk usage'],
    ...rows.map((row) => [
      row.cylinders,
      row.bits,
      ...[row.read, row.at_max_isn].flatMap(({ ios, usage }) => [ios?.toFixed(3) ?? 'full', `${usage.toFixed(1)}%`]),
    ]),
  ];
}
