// `repeat: columns`: a column for each occurrence.
import { shortNames } from '../../adabas/definitions/short-names.js';
import { JobError } from '../../adabas/errors.js';
import {
  columnName,
  describe,
  type Entry,
  entryOf,
  Fdt,
  type Field,
  type FieldItem,
  type Option,
} from '../../adabas/fdt.js';
import type { Extract, Layout } from '../../adabas/layout.js';
import { showNumber } from '../../adabas/phrases.js';
import type { Recipe } from '../../adabas/records/reshaper.js';
import { Scope } from '../../adabas/records/scope.js';

const MOST_COLUMNS = 65_535;

/** `limitOf` gives the columns for an MU or PE. An occurrence that a record lacks is null. */
export function spread(
  layout: Layout,
  limitOf: (entry: Entry) => number | undefined,
): { fdt: Fdt; recipes: Map<string, Recipe>; key: Extract['key'] } {
  const scope = new Scope(layout);
  const shortName = shortNames(layout.fdt);
  const [fields, recipes] = [[] as Field[], new Map<string, Recipe>()];
  const numbers = (entry: Entry): number[] => {
    const limit = limitOf(entry);
    if (limit !== undefined) return Array.from({ length: limit }, (_, position) => position + 1);
    throw new JobError(
      `repeat: columns must know how many columns ${describe(entry)} gets. Add occurrences: { ${columnName(entry)}: 5 }, or leave it out.`,
      ['repeat'],
    );
  };
  const add = (item: FieldItem, outer: number[]) => {
    for (const indexes of item.multiple ? numbers(item.field).map((inner) => [...outer, inner]) : [outer]) {
      const { field } = item;
      const name = shortName(indexes.length === 0 ? field.name : undefined);
      const options = new Set<Option>([
        ...[...field.options].filter((option) => !['MU', 'FI', 'NN', 'UQ', 'DE', 'NU'].includes(option)),
        'NC',
      ]);
      fields.push(
        indexes.length === 0
          ? field
          : {
              ...field,
              name,
              level: 1,
              options,
              aliases: undefined,
              longName: [columnName(field), ...indexes].join('_'),
            },
      );
      recipes.set(name, { find: scope.ref(item, indexes).find });
      if (fields.length > MOST_COLUMNS)
        throw new JobError(`That makes more than ${showNumber(MOST_COLUMNS)} columns, which is the limit.`, [
          'occurrences',
        ]);
    }
  };
  const firstColumns = layout.fdt.items.map((item) => {
    const first = fields.length;
    if (item.kind === 'field') add(item, []);
    else for (const number of numbers(entryOf(item))) for (const member of item.members) add(member, [number]);
    return first;
  });
  const key = layout.extract?.key;
  return {
    fdt: new Fdt(fields),
    recipes,
    key: key && { ...key, position: firstColumns[key.position] ?? fields.length },
  };
}
