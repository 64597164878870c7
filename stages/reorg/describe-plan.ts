// The field-by-field plan that `adaflow check` prints.
import { attributesOf } from '../../adabas/definitions/print-fdt.js';
import { describe, type Field, type FieldItem, MOST_OCCURRENCES } from '../../adabas/fdt.js';
import type { Leeway, Liberty } from '../../adabas/values/leeway.js';
import type { Feed } from './feed.js';
import type { Target } from './target.js';

const LOSSES: Record<Liberty, string> = {
  truncate: 'truncation',
  round: 'rounding',
  clamp: 'overflow',
  replace: 'unmappable characters',
  drop_occurrences: 'lost occurrences',
  empty_nulls: 'lost nulls',
};

/** A line that begins with ! can lose data. */
export function describePlan(
  target: Target,
  feeds: ReadonlyMap<FieldItem, Feed>,
  leeway: Leeway,
  counts: { from: number; to: number },
): string[] {
  const rows = target.fdt.fields.map((item) => {
    const { field } = item;
    const operand = target.sources.get(field.name)?.operand;
    const source = operand?.ref ? `${operand.label} ${shapeOf(operand.ref.field)}` : operand?.label;
    const origin = !source
      ? 'new, empty'
      : source === `${describe(field)} ${shapeOf(field)}` && operand?.axes.length === depthOf(item)
        ? 'as it is'
        : `from ${source}`;
    const risks = (feeds.get(item)?.risks ?? []).map(
      (risk) => `${LOSSES[risk]} (${leeway.permit(risk, field, '') ? 'allowed' : 'rejects the record'})`,
    );
    return [
      risks.length > 0 ? '!' : ' ',
      describe(field),
      shapeOf(field) + (item.parent ? ` in ${item.parent.group.name}` : ''),
      [origin, ...risks].join('; '),
    ];
  });
  for (const { field } of target.dropped) rows.push(['!', describe(field), shapeOf(field), 'dropped']);
  const widths = [0, 1, 2].map((column) => Math.max(...rows.map((row) => row[column].length)));
  const lines = rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  '));
  if (counts.from < counts.to) lines.push('   MUPEX: counts get two bytes');
  if (counts.from > counts.to)
    lines.push(`!  No MUPEX: counts get one byte, and more than ${MOST_OCCURRENCES[1]} occurrences do not fit`);
  return lines;
}

const depthOf = ({ parent, multiple }: FieldItem) => Number(Boolean(parent)) + Number(multiple);

function shapeOf(field: Field): string {
  const meaning = field.scale > 0 ? ` scale ${field.scale}` : field.type === 'plain' ? '' : ` ${field.type}`;
  return attributesOf({ ...field, occurs: undefined }).join(',') + meaning;
}
