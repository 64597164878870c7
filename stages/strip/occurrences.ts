// Which occurrences of each MU and PE a strip keeps.
import { JobError, within } from '../../adabas/errors.js';
import { compileTest } from '../../adabas/expressions/compile.js';
import { Fault } from '../../adabas/fault.js';
import { describe, type Entry, repeats } from '../../adabas/fdt.js';
import type { Notes } from '../../adabas/notes.js';
import { showNumber } from '../../adabas/phrases.js';
import type { Loop } from '../../adabas/records/reshaper.js';
import type { Axis, Scope } from '../../adabas/records/scope.js';
import type { Cursor } from '../../adabas/records/value-index.js';
import type { Leeway } from '../../adabas/values/leeway.js';

export class Occurrences {
  private readonly limits: Map<Entry, number>;
  private readonly filters: Map<Entry, { name: string; text: string }>;
  /** The first loop over an axis counts what it leaves out. Others follow the same occurrences. */
  private readonly counted = new Set<Axis>();

  constructor(
    options: { occurrences?: Record<string, number>; occurrence_where?: Record<string, string> },
    private readonly scope: Scope,
    private readonly leeway: Leeway,
    private readonly notes: Notes,
  ) {
    const repeating = (key: string, name: string) =>
      within([key, name], () => {
        const entry = scope.layout.fdt.get(name);
        if (repeats(entry)) return entry;
        throw new JobError(
          `${describe(entry)} is not an MU field or a periodic group. For a member of a group, name the group.`,
        );
      });
    this.limits = new Map(
      Object.entries(options.occurrences ?? {}).map(([name, most]) => [repeating('occurrences', name), most]),
    );
    this.filters = new Map(
      Object.entries(options.occurrence_where ?? {}).map(([name, text]) => [
        repeating('occurrence_where', name),
        { name, text },
      ]),
    );
  }

  /** Whether a record has an occurrence that passes the filter; undefined if the axis has none. */
  anyOf(axis: Axis): ((cursor: Cursor) => boolean) | undefined {
    const filter = this.filters.get(axis.entry);
    return filter && within(['occurrence_where', filter.name], () => compileTest(filter.text, this.scope));
  }

  loop(axis: Axis): Loop {
    const { entry } = axis;
    const filter = this.filters.get(entry);
    const bound = axis.outer ? [axis.outer, axis] : [axis];
    const test = filter && within(['occurrence_where', filter.name], () => compileTest(filter.text, this.scope, bound));
    const limit = this.limits.get(entry) ?? Infinity;
    const counts = !this.counted.has(axis);
    this.counted.add(axis);
    const unwanted = this.notes.counter('ignored', 'Occurrences that occurrence_where leaves out.', entry);
    const dropped = this.leeway.permit('drop_occurrences', entry, `Occurrences beyond the first ${showNumber(limit)}.`);
    let kept = 0;
    return {
      numbered: Boolean(test),
      limit: this.limits.get(entry) ?? entry.occurs,
      count: (cursor) => ((kept = 0), axis.count(cursor)),
      enter: (cursor, position) => {
        axis.position = position;
        const wanted = !test || test(cursor);
        if (wanted && ++kept <= limit) return true;
        if (wanted && !dropped) {
          const advice = `Raise the number in occurrences. ${this.leeway.advice('drop_occurrences', entry)}`;
          throw new Fault(
            'too-many-occurrences',
            `The job takes ${showNumber(limit)} of the record's ${showNumber(axis.count(cursor))} occurrences.`,
            advice,
          ).in(entry);
        }
        if (counts) (wanted ? dropped : unwanted)?.();
        return false;
      },
    };
  }

  /** A filter on something that is not extracted would do nothing, which cannot be what was meant. */
  checkAllUsed(): void {
    for (const [entry, { name }] of this.filters) {
      if ([...this.counted].some((axis) => axis.entry === entry)) continue;
      throw new JobError(`${describe(entry)} is not extracted. To select records by it, use where.`, [
        'occurrence_where',
        name,
      ]);
    }
  }
}
