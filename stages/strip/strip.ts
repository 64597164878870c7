import { JobError, within, withinAsync } from '../../adabas/errors.js';
import { compileTest } from '../../adabas/expressions/compile.js';
import type { FieldItem } from '../../adabas/fdt.js';
import { type Layout, located, refuseNumbered } from '../../adabas/layout.js';
import { Notes } from '../../adabas/notes.js';
import { withKept } from '../../adabas/records/reshaper.js';
import { type Axis, Scope } from '../../adabas/records/scope.js';
import { Cursor } from '../../adabas/records/value-index.js';
import { perBatch } from '../batch-transform.js';
import { type Batch, point, sift } from '../batch.js';
import { siftUpTo } from '../formats/format.js';
import { leewayOf } from '../options.js';
import { reshaping } from '../reshape.js';
import { defineStage, type PlanContext } from '../stage.js';
import { arrange } from './arrange.js';
import { readDeck } from './deck.js';
import { keyTest } from './key-list.js';
import { Occurrences } from './occurrences.js';
import { stripOptions, type StripOptions } from './options.js';
import { type Pick, Picker } from './picks.js';
import { retyped } from './retype.js';
import { spread } from './spread.js';

type Test = (cursor: Cursor) => boolean;

export const strip = defineStage({
  name: 'strip',
  options: stripOptions,
  async plan(given, layout, context) {
    const options = await withDeck(given, layout, context);
    const notes = new Notes();
    const scope = new Scope(layout);
    const { where } = options;
    const tests = where === undefined ? [] : [within(['where'], () => compileTest(where, scope))];
    const { keys } = options;
    if (keys) tests.push(await withinAsync(['keys'], () => keyTest(keys, scope, context)));
    const chosen = chooseFields(options, scope, notes);
    const steps = [selection([...tests, ...chosen.tests]), ...chosen.steps];
    // The limit is on records written, and an output can still reject some. So one that follows directly applies it.
    const { limit } = options;
    const upToLimit = siftUpTo({ ...layout, limit });
    if (limit !== undefined && !context.last) steps.push((batch) => upToLimit(batch, () => undefined));
    return {
      layout: { ...chosen.layout, limit: context.last ? limit : undefined },
      sequential: limit === undefined ? undefined : 'its limit counts the records before',
      details:
        given.deck === undefined
          ? []
          : Object.entries(options).flatMap(([key, value]) => (key in given ? [] : `${key}: ${JSON.stringify(value)}`)),
      transform: perBatch((batch) => steps.reduce((result, step) => step(result), batch), notes),
    };
  },
});

async function withDeck(given: StripOptions, layout: Layout, context: PlanContext): Promise<StripOptions> {
  const { deck } = given;
  if (deck === undefined && (given.dd ?? given.rule) !== undefined) throw new JobError('dd and rule are for a deck.');
  if (deck === undefined) return given;
  const text = await withinAsync(['deck'], () => context.readText(deck));
  const cards = Object.entries(readDeck(text, given, layout, context.warn)).filter(([, value]) => value !== undefined);
  const twice = cards.find(([key]) => key in given);
  if (twice) throw new JobError(`The deck gives ${twice[0]} already. Keep it in one place.`, [twice[0]]);
  return { ...given, ...Object.fromEntries(cards) };
}

function selection(tests: readonly Test[]): (batch: Batch) => Batch {
  if (tests.length === 0) return (batch) => batch;
  const cursor = new Cursor();
  const test = tests.reduce((first, second) => (record) => first(record) && second(record));
  return (batch) => sift(batch, (record) => test(point(cursor, batch, record)));
}

function chooseFields(
  options: StripOptions,
  scope: Scope,
  notes: Notes,
): { layout: Layout; steps: ((batch: Batch) => Batch)[]; tests: Test[] } {
  const { layout } = scope;
  const repeat = options.repeat ?? layout.extract?.repeat;
  const overlaid = layout.fdt.fields.some(({ field }) => field.overlay);
  if (
    !options.fields &&
    !options.let &&
    !options.occurrences &&
    !options.occurrence_where &&
    !options.types &&
    repeat !== 'columns' &&
    !overlaid
  ) {
    return { layout: { ...layout, extract: { ...layout.extract, repeat } }, steps: [], tests: [] };
  }

  refuseNumbered(layout);
  const picker = new Picker(scope);
  const picks = retyped(picker.all(options.fields, options.let ?? {}), options.types ?? {}, layout);
  const occurrences = new Occurrences(options, scope, leewayOf('strip', options, layout.fdt, notes), notes);
  const { fdt, recipes, key, numbered } = arrange(picks, layout.fdt, occurrences, picker.groupNames);
  occurrences.checkAllUsed();
  if (picks.filter((pick) => 'of' in pick).length > 1)
    throw new JobError('Name ISN or RECORD once. For a second column, use let.', ['fields']);
  const axes = new Set(picks.flatMap((pick) => ('of' in pick ? [] : axesOf(pick))));
  // In `rows`, a record without occurrences still gives a row. One whose occurrences all fail a filter gives none.
  const tests = repeat === 'rows' ? [...axes].flatMap((axis) => occurrences.anyOf(axis) ?? []) : [];
  const limits = new Map(
    [...recipes].flatMap(([name, { loop }]) => (loop?.limit ? [[name, loop.limit] as const] : [])),
  );
  const extract = { key: options.fields ? key : layout.extract?.key, repeat, numbered, limits };
  const newNulls = picks.some((pick) => 'field' in pick && !pick.original && pick.field.options.has('NC'));
  const stripped: Layout = { ...located(layout), fdt, extract, nullIndicators: layout.nullIndicators || newNulls };
  const originals = new Map(
    picks.flatMap((pick) => ('of' in pick || !pick.original ? [] : [[pick.find, pick.original] as const])),
  );
  const asTheyAre = !options.occurrences && !options.occurrence_where && !options.types;
  const sourceOf = ({ field }: FieldItem) =>
    asTheyAre ? originals.get(recipes.get(field.name)?.find as Pick['find']) : undefined;
  const steps = [reshaping(fdt, withKept(fdt, recipes, sourceOf))];
  if (repeat !== 'columns') return { layout: stripped, steps, tests };

  const flat = spread(stripped, ({ name }) => limits.get(name));
  return {
    layout: { ...stripped, fdt: flat.fdt, nullIndicators: true, extract: { key: flat.key, repeat } },
    steps: [...steps, reshaping(flat.fdt, flat.recipes)],
    tests,
  };
}

function axesOf({ group, list }: Pick): Axis[] {
  return [group, list].filter((axis) => axis !== undefined);
}
