// What a strip's `fields` and `let` ask for, one value at a time.
import { JobError, within } from '../../adabas/errors.js';
import { compileValue } from '../../adabas/expressions/compile.js';
import { parseExpression } from '../../adabas/expressions/parse.js';
import { stored, type Stored } from '../../adabas/expressions/stored.js';
import { columnName, describe, type Entry, type FieldItem, partsOf } from '../../adabas/fdt.js';
import { type Axis, placeOf, type Scope } from '../../adabas/records/scope.js';

export interface Pick extends Stored {
  readonly name: string;
  /** The periodic group that it belongs to, and the MU whose values it follows. */
  readonly group?: Axis;
  readonly list?: Axis;
  /** Set if it is a field of the record, whole. */
  readonly original?: FieldItem;
}

export interface KeyPick {
  readonly of: 'ISN' | 'RECORD';
  readonly name: string;
}

export type FieldChoice = string | Record<string, string>;

export class Picker {
  /** New names of periodic groups. */
  readonly groupNames = new Map<Entry, string>();

  constructor(private readonly scope: Scope) {}

  /** Computed columns stand where `fields` names them, or else last. */
  all(fields: readonly FieldChoice[] | undefined, computed: Readonly<Record<string, string>>): (Pick | KeyPick)[] {
    const lets = new Map(
      Object.entries(computed).map(([name, text]) => [name, within(['let', name], () => this.computed(name, text))]),
    );
    const unplaced = new Set(lets.keys());
    const chosen = fields?.flatMap((choice, position) =>
      within(['fields', position], () =>
        pairsOf(choice).flatMap(([text, name]): (Pick | KeyPick)[] => {
          const own = lets.get(text);
          unplaced.delete(text);
          return own ? [{ ...own, name: name ?? text }] : this.chosen(text, name);
        }),
      ),
    );
    const whole = () => this.scope.layout.fdt.fields.flatMap((item) => this.whole(item, []));
    return [...(chosen ?? whole()), ...[...lets.values()].filter(({ name }) => unplaced.has(name))];
  }

  private chosen(text: string, name: string | undefined): (Pick | KeyPick)[] {
    const { scope } = this;
    const { fdt, isns } = scope.layout;
    const key = scope.has(text) ? '' : text.toUpperCase();
    if (key === 'ISN' && !isns) throw new JobError("The input has no ISNs. RECORD is the record's number.");
    if (key === 'ISN' || key === 'RECORD') return [{ of: key, name: name ?? key }];

    const node = scope.has(text)
      ? { kind: 'name' as const, name: text, indexes: [], range: undefined }
      : parseExpression(text, (word) => scope.has(word));
    if (node.kind !== 'name') {
      if (name === undefined) throw new JobError(`Give the column a name: { NAME: "${text}" }.`);
      return [this.computed(name, text)];
    }
    const entry = scope.has(node.name) ? fdt.find(node.name) : fdt.get(node.name);
    if (!entry || node.range) {
      const derived = scope.derived(node.name);
      const own = derived ? (derived.longName ?? derived.name) : columnName(entry ?? scope.named(node.name).field);
      return [this.computed(name ?? [own, ...node.indexes, ...(node.range ?? [])].join('_'), text)];
    }
    const items = fdt.fields.filter(
      ({ field }) => field === entry || (entry.kind === 'group' && fdt.below(entry).includes(field)),
    );
    const picks = items.flatMap((item) => this.whole(item, node.indexes));
    if (name === undefined) return picks;
    if (entry.kind === 'field' && !entry.overlay) return [{ ...picks[0], name }];
    if (entry.kind === 'field' || !entry.periodic || node.indexes.length > 0)
      throw new JobError(`${describe(entry)} gives several columns. Rename them one by one.`);
    this.groupNames.set(entry, name);
    return picks;
  }

  /** An overlaid field gives its parts. */
  private whole(item: FieldItem, indexes: readonly number[]): Pick[] {
    const parts = partsOf(item.field);
    const refs =
      parts.length > 0 ? parts.map((part) => this.scope.part(item, part, indexes)) : [this.scope.ref(item, indexes)];
    return refs.map((ref) => {
      const name = [columnName(ref.field), ...indexes].join('_');
      if (indexes.length === 0 && parts.length === 0)
        return { field: item.field, find: ref.find, name, original: item, ...placeOf(ref.axes, name) };
      const value = stored(
        { type: 'null', label: name, axes: ref.axes, get: () => null, ref, nullable: true },
        this.scope.layout,
      );
      return { ...value, name, ...placeOf(ref.axes, name) };
    });
  }

  private computed(name: string, text: string): Pick {
    const operand = compileValue(text, this.scope);
    return { ...stored(operand, this.scope.layout), name, ...placeOf(operand.axes, name) };
  }
}

/** Each is what to take, and its new name. */
function pairsOf(choice: FieldChoice): [string, string | undefined][] {
  if (typeof choice !== 'string') return Object.entries(choice).map(([name, text]) => [text.trim(), name]);
  const [, text, name] = /^(.*\S)\s+as\s+([^\s']+)$/is.exec(choice.trim()) ?? [];
  return [text ? [text, name] : [choice.trim(), undefined]];
}
