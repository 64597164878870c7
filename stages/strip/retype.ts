// strip's `types`: numbers in another format, for files that hold them as bytes.
import { JobError, within } from '../../adabas/errors.js';
import { assignment } from '../../adabas/expressions/assign.js';
import { fieldOperand } from '../../adabas/expressions/field-operand.js';
import { describe, digitsOf } from '../../adabas/fdt.js';
import type { Layout } from '../../adabas/layout.js';
import { Span } from '../../adabas/records/scope.js';
import { kindOf } from '../../adabas/values/codec.js';
import { NO_LEEWAY } from '../../adabas/values/leeway.js';
import type { KeyPick, Pick } from './picks.js';

export function retyped(
  picks: readonly (Pick | KeyPick)[],
  types: Readonly<Record<string, 'P' | 'U'>>,
  layout: Layout,
): (Pick | KeyPick)[] {
  const formats = new Map(
    Object.entries(types).map(([name, format]) =>
      within(['types', name], () => {
        const entry = layout.fdt.get(name);
        if (entry.kind === 'field' && ['decimal', 'date'].includes(kindOf(entry))) return [entry.name, format] as const;
        throw new JobError(`${describe(entry)} is not a B, F, P or U field.`);
      }),
    ),
  );
  const none = new Span();
  return picks.map((pick) => {
    const format = 'of' in pick ? undefined : formats.get(pick.field.name);
    if ('of' in pick || !format || format === pick.field.format) return pick;
    const digits = digitsOf(pick.field);
    const field = { ...pick.field, format, length: format === 'U' ? digits : (digits >> 1) + 1, storedPacked: false };
    const { get } = assignment(
      fieldOperand({ field: pick.field, axes: [], find: pick.find }, layout),
      field,
      layout,
      NO_LEEWAY,
    );
    return { ...pick, field, find: (cursor) => get(cursor) ?? none };
  });
}
