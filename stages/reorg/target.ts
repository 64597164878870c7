// The new FDT, and the source of each of its fields.
import { annotate } from '../../adabas/definitions/annotate.js';
import { applyDdm } from '../../adabas/definitions/apply-ddm.js';
import { parseDdm } from '../../adabas/definitions/ddm.js';
import { parseFdt } from '../../adabas/definitions/parse-fdt.js';
import { JobError, within, withinAsync } from '../../adabas/errors.js';
import { assignment, holdsAsItIs } from '../../adabas/expressions/assign.js';
import { compileValue } from '../../adabas/expressions/compile.js';
import { fieldOperand } from '../../adabas/expressions/field-operand.js';
import type { Operand } from '../../adabas/expressions/operand.js';
import { capacity, describe, type Entry, Fdt, type Field, type FieldItem, isText } from '../../adabas/fdt.js';
import type { Layout } from '../../adabas/layout.js';
import { Scope } from '../../adabas/records/scope.js';
import type { Cursor } from '../../adabas/records/value-index.js';
import { NO_LEEWAY } from '../../adabas/values/leeway.js';
import { selectorOf } from '../../adabas/values/overlay.js';
import type { PlanContext } from '../stage.js';
import { SECOND } from './join.js';
import type { ReorgOptions } from './options.js';

export interface Target {
  readonly fdt: Fdt;
  /** By the new field's short name. A field that has none is new and empty. */
  readonly sources: ReadonlyMap<string, Origin>;
  readonly dropped: readonly FieldItem[];
  /** Whether the cards say MUPEX. */
  readonly mupex: boolean;
}

export interface Origin {
  readonly operand: Operand;
  /** Whether it is a field of the record, whole. */
  readonly whole: boolean;
  /** Whether its nulls are those of NC fields, and not only occurrences that the record lacks. */
  readonly nulls: boolean;
  /** Set if it is carried over by its name, from this field alone. */
  readonly namesake?: FieldItem;
}

export async function targetOf(options: ReorgOptions, layout: Layout, context: PlanContext): Promise<Target> {
  const { fdt: source } = layout;
  const read = (key: 'fdt' | 'ddm', path: string) => withinAsync([key], () => context.readText(path));
  const dropped = new Set(
    (options.drop ?? []).flatMap((name, at) => {
      const entry = within(['drop', at], () => source.get(name));
      return [entry, ...source.below(entry)];
    }),
  );
  const definition = options.fdt === undefined ? undefined : parseFdt(await read('fdt', options.fdt), options.fdt);
  const rows = options.ddm === undefined ? undefined : parseDdm(await read('ddm', options.ddm), options.ddm);
  const bare = definition?.fdt ?? remainder(layout, dropped, context.warn);
  const namesakes = namesakesOf(bare, source, dropped);

  const annotated = (renamed: ReadonlyMap<string, Entry>, warn: PlanContext['warn']) => {
    const kept = new Set(namesakes.values());
    const inherited = bare.map((entry) => {
      const [namesake, other] = [namesakes.get(entry.name), renamed.get(entry.name)];
      const named = namesake ?? (other && !kept.has(other) ? (kept.add(other), other) : undefined);
      return {
        ...withMeaningOf(other ?? namesake, entry),
        occurs: undefined,
        longName: named?.longName,
        aliases: named?.aliases,
      };
    });
    const named = rows ? within(['ddm'], () => applyDdm(inherited, rows, options.ddm ?? '', warn)) : inherited;
    return within(['fields'], () => annotate(named, options.fields ?? {}));
  };

  // A field that `let` renames brings its meaning with it, but `let` may call the new field by a name from `fields`.
  const lets = computed(
    options.let ?? {},
    annotated(new Map(), () => undefined),
    layout,
  );
  const renamed = new Map(
    [...lets].flatMap(([name, { operand }]) => (operand.ref ? [[name, operand.ref.field] as const] : [])),
  );
  const scope = new Scope(layout);
  const sources = new Map(lets);
  for (const { field } of bare.fields) {
    const item = source.fields.find((one) => one.field === namesakes.get(field.name));
    if (item && !lets.has(field.name)) sources.set(field.name, carried(item, scope));
  }

  const kept = new Set([
    ...namesakes.values(),
    ...[...lets.values()].flatMap(({ operand, whole }) => (whole && operand.ref?.field) || []),
  ]);
  const spare = layout.joined ? [...layout.joined.keys.values(), source.entries.at(-1)?.name] : [];
  const lost = source.fields.filter(
    ({ field }) => !kept.has(field) && !dropped.has(field) && !spare.includes(field.name),
  );
  if (lost.length > 0) {
    const names = lost
      .map(({ field }) => (field.longName?.startsWith(SECOND) ? field.longName : field.name))
      .join(', ');
    throw new JobError(
      `The new FDT has no place for ${names}. To give them up, add drop: [${names}]. To rename one, use let.`,
    );
  }

  const fdt = annotated(renamed, context.warn).map((entry) => {
    const from = sources.get(entry.name)?.operand.ref?.field;
    return entry.kind === 'field'
      ? { ...entry, storedPacked: from && holdsAsItIs(from, entry) && from.storedPacked }
      : entry;
  });
  for (const item of fdt.fields) selectorOf(item, { ...layout, fdt });
  return {
    fdt,
    sources,
    dropped: source.fields.filter(({ field }) => dropped.has(field) && !kept.has(field)),
    mupex: definition?.parameters.has('MUPEX') ?? false,
  };
}

/** The present FDT without what is dropped, and without the second input's fields that the first's hide. */
function remainder({ fdt, joined }: Layout, dropped: ReadonlySet<Entry>, warn: PlanContext['warn']): Fdt {
  const hidden = fdt.entries
    .filter(({ name }) => joined?.shadowed.includes(name))
    .flatMap((entry) => [entry, ...fdt.below(entry)]);
  const stays = (entry: Entry) => entry.kind === 'field' && !dropped.has(entry) && !hidden.includes(entry);
  const entries = fdt.entries.filter((entry) => [entry, ...fdt.below(entry)].some(stays));
  if (entries.length === 0) throw new JobError('No field is left.', ['drop']);
  const derived = fdt.derived.filter(({ name, parents }) => {
    const whole = parents.every((parent) => entries.some((entry) => entry.name === parent.name));
    if (!whole) warn(`${name} is left out of the new FDT, because a field that it is derived from is dropped.`);
    return whole;
  });
  return new Fdt(entries, derived);
}

/** By the new short name. Letter case matters only where it tells two names apart. */
function namesakesOf(target: Fdt, source: Fdt, dropped: ReadonlySet<Entry>): Map<string, Entry> {
  const present = new Map(source.entries.filter((entry) => !dropped.has(entry)).map((entry) => [entry.name, entry]));
  const names = new Set(target.entries.map(({ name }) => name));
  return new Map(
    target.entries.flatMap(({ name, kind }) => {
      const other = [name.toUpperCase(), name.toLowerCase()].find((one) => !names.has(one) && present.has(one));
      const entry = present.get(name) ?? present.get(other ?? '');
      return entry?.kind === kind ? [[name, entry] as const] : [];
    }),
  );
}

/** A scale, a type and parts are handed on as far as the new format can have them. */
function withMeaningOf(source: Entry | undefined, entry: Entry): Entry {
  if (source?.kind !== 'field' || entry.kind !== 'field' || entry.mask) return entry;
  const plain: Field = { ...entry, scale: 0, type: 'plain', overlay: undefined };
  if (isText(entry))
    return isText(source)
      ? { ...plain, type: source.type, overlay: entry.format === 'A' ? source.overlay : undefined }
      : plain;
  if (entry.format === 'G' || isText(source)) return plain;
  const fits =
    source.type === 'hex'
      ? entry.format === 'B'
      : source.type !== 'store-clock' || (entry.format === 'B' && entry.length === 8);
  return {
    ...plain,
    type: fits ? source.type : 'plain',
    scale: entry.format === 'B' && capacity(entry) > 8 ? 0 : source.scale,
  };
}

function computed(expressions: Readonly<Record<string, string>>, target: Fdt, layout: Layout): Map<string, Origin> {
  const origins = new Map<string, Origin>();
  for (const [name, text] of Object.entries(expressions)) {
    within(['let', name], () => {
      const entry = target.get(name);
      if (entry.kind === 'group') throw new JobError(`${describe(entry)} is a group. Set its fields one by one.`);
      if (origins.has(entry.name)) throw new JobError(`${describe(entry)} is set twice.`);
      const scope = new Scope(layout);
      const operand = compileValue(text, scope);
      const item = layout.fdt.fields.find(({ field }) => field === operand.ref?.field);
      const whole = item !== undefined && operand.axes.length === scope.axesOf(item).length;
      origins.set(entry.name, {
        operand,
        whole,
        nulls: [...scope.used].some((used) => used.kind === 'field' && used.options.has('NC')),
      });
    });
  }
  return origins;
}

/** A key that both inputs of a join have comes from the second where the first has no record. */
function carried(item: FieldItem, scope: Scope): Origin {
  const { layout } = scope;
  const own = scope.ref(item);
  const twin = layout.fdt.fields.find(({ field }) => field.name === layout.joined?.keys.get(item.field.name));
  const origin = { whole: true, nulls: item.field.options.has('NC') };
  if (!twin) return { ...origin, namesake: item, operand: fieldOperand(own, layout) };
  const other = assignment(fieldOperand(scope.ref(twin), layout), item.field, layout, NO_LEEWAY).get;
  const lacksFirst = scope.ref(layout.fdt.fields[layout.fdt.fields.length - 1]).find;
  const find = (cursor: Cursor) => {
    const { bytes, start } = lacksFirst(cursor);
    return (bytes[start] ? other(cursor) : null) ?? own.find(cursor);
  };
  return { ...origin, operand: fieldOperand({ ...own, find }, layout) };
}
