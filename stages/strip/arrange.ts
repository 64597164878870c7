// From picks to the fields of the stripped record.
import { shortNames } from '../../adabas/definitions/short-names.js';
import { columnName, type Entry, Fdt, type Field, type Option } from '../../adabas/fdt.js';
import type { Extract } from '../../adabas/layout.js';
import type { Recipe } from '../../adabas/records/reshaper.js';
import type { Axis } from '../../adabas/records/scope.js';
import type { Occurrences } from './occurrences.js';
import type { KeyPick, Pick } from './picks.js';

export interface Arrangement {
  readonly fdt: Fdt;
  readonly recipes: Map<string, Recipe>;
  readonly key: Extract['key'];
  /** By short name. */
  readonly numbered: Set<string>;
}

/** A periodic group stands where its first member was asked for. */
export function arrange(
  picks: readonly (Pick | KeyPick)[],
  source: Fdt,
  occurrences: Occurrences,
  groupNames: ReadonlyMap<Entry, string>,
): Arrangement {
  const shortName = shortNames(source);
  const [recipes, numbered] = [new Map<string, Recipe>(), new Set<string>()];
  const items: Entry[][] = [];
  const groups = new Map<Axis, Entry[]>();
  let key: Extract['key'] = null;
  const define = (name: string, recipe: Recipe) => {
    recipes.set(name, recipe);
    if (recipe.loop?.numbered) numbered.add(name);
  };

  for (const pick of picks) {
    if ('of' in pick) {
      key = { ...pick, position: items.length };
      continue;
    }
    // The parts of an overlaid MU belong together, as the members of a periodic group do.
    const partOfList = pick.list?.entry.kind === 'field' && pick.list.entry.overlay !== undefined && !pick.group;
    const [group, list] = partOfList ? [pick.list, undefined] : [pick.group, pick.list];
    let siblings = group && groups.get(group);
    if (!siblings) items.push((siblings = []));
    if (group && !groups.has(group)) {
      const name = shortName(group.entry.name);
      groups.set(group, siblings);
      siblings.push({
        kind: 'group',
        periodic: true,
        level: 1,
        name,
        longName: groupNames.get(group.entry) ?? columnName(group.entry),
      });
      define(name, { loop: occurrences.loop(group) });
    }
    const name = shortName(pick.original?.field.name);
    siblings.push(placed(pick, name, group ? 2 : 1, Boolean(list)));
    define(name, { find: pick.find, loop: list && occurrences.loop(list) });
  }
  const entries = items.flat();
  const whole = new Set(picks.flatMap((pick) => ('of' in pick ? [] : (pick.original?.field.name ?? []))));
  const derived = source.derived.filter(
    ({ parents }) => parents.length > 0 && parents.every(({ name }) => whole.has(name)),
  );
  return { fdt: new Fdt(entries, derived), recipes, key, numbered };
}

function placed({ field, name: longName, original }: Pick, name: string, level: number, multiple: boolean): Field {
  const options = [...field.options].filter(
    (option) => option !== 'MU' && (original || (option !== 'DE' && option !== 'UQ')),
  );
  return {
    ...field,
    name,
    level,
    longName,
    aliases: original && field.aliases,
    occurs: undefined,
    options: new Set<Option>(multiple ? [...options, 'MU'] : options),
  };
}
