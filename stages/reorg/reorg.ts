import { JobError, within } from '../../adabas/errors.js';
import { holdsAsItIs } from '../../adabas/expressions/assign.js';
import { type Fdt, type FieldItem, MOST_OCCURRENCES, type Option } from '../../adabas/fdt.js';
import { type Layout, located, refuseNumbered } from '../../adabas/layout.js';
import { Notes } from '../../adabas/notes.js';
import { eachSlot } from '../../adabas/records/census.js';
import { type Recipe, withKept } from '../../adabas/records/reshaper.js';
import { Span } from '../../adabas/records/scope.js';
import { type Cursor, NULL } from '../../adabas/records/value-index.js';
import { emptyTest } from '../../adabas/values/empty.js';
import { type Leeway, permission } from '../../adabas/values/leeway.js';
import { perBatch } from '../batch-transform.js';
import type { Batch } from '../batch.js';
import { leewayOf } from '../options.js';
import { reshaping } from '../reshape.js';
import { defineStage } from '../stage.js';
import { describePlan } from './describe-plan.js';
import { atMost, Feed, mayBeNull, Position } from './feed.js';
import { join } from './join.js';
import { isnSource } from './new-isns.js';
import { reorgOptions, type ReorgOptions } from './options.js';
import { type Target, targetOf } from './target.js';

export const reorg = defineStage({
  name: 'reorg',
  options: reorgOptions,
  before: (options) => (options.join ? [{ stage: join, options: { join: options.join } }] : []),
  async plan(options, layout, context) {
    refuseNumbered(layout);
    checkIsnOptions(options);
    const target = await targetOf(options, layout, context);
    const counts = (options.mupex ?? (target.mupex || layout.counts === 2)) ? 2 : 1;
    const notes = new Notes();
    const leeway = leewayOf('reorg', options, target.fdt, notes);
    const position = new Position();
    const feeds = new Map(
      target.fdt.fields.flatMap((item) => {
        const origin = target.sources.get(item.field.name);
        return origin
          ? [[item, within(['let', item.field.name], () => new Feed(item, origin, position, layout, leeway))] as const]
          : [];
      }),
    );

    const { isn } = options;
    const newIsn = typeof isn === 'object' ? within(['isn'], () => isnSource(isn, layout)) : undefined;
    const onlyCounts =
      !(options.fdt ?? options.ddm ?? options.fields ?? options.let ?? options.drop ?? options.join) &&
      options.mupex !== false;
    const sourceOf = (item: FieldItem) =>
      options.mupex === false || options.drop_occurrences ? undefined : unchangedSource(item, target);
    const recipes = withKept(
      target.fdt,
      recipesOf(target.fdt, feeds, position, MOST_OCCURRENCES[counts], leeway),
      sourceOf,
    );
    const checks = [
      ...[...feeds.values()].filter((feed) => feed.mayLose).map((feed) => feed.check.bind(feed)),
      ...target.dropped.map((item) => dropCounter(item, layout, notes)),
    ];
    let isns = new Uint32Array(0);
    const done = (cursor: Cursor, record: number) => {
      for (const check of checks) check(cursor);
      if (newIsn) isns[record] = newIsn(cursor);
    };
    const reshape =
      onlyCounts && !newIsn ? (batch: Batch) => ({ ...batch, built: false }) : reshaping(target.fdt, recipes, done);

    const newNulls = target.fdt.fields.some(
      (item) => item.field.options.has('NC') && !target.sources.get(item.field.name)?.nulls,
    );
    return {
      layout: {
        ...located(layout),
        fdt: onlyCounts && !newIsn ? layout.fdt : target.fdt,
        counts,
        nullIndicators: layout.nullIndicators || (!onlyCounts && newNulls),
        isns: isn !== false && (layout.isns || Boolean(newIsn)),
        extract: layout.extract && { repeat: layout.extract.repeat },
        joined: undefined,
      },
      sequential: newIsn && 'the new ISNs depend on the records before',
      details: describePlan(target, feeds, leeway, { from: layout.counts, to: counts }),
      transform: perBatch(
        (batch) => reshape({ ...batch, isns: (isns = newIsn ? batch.isns.slice() : (batch.isns as typeof isns)) }),
        notes,
      ),
    };
  },
});

function unchangedSource({ field }: FieldItem, { sources }: Target): FieldItem | undefined {
  const source = sources.get(field.name)?.namesake;
  const same = (option: Option) => source?.field.options.has(option) === field.options.has(option);
  return source &&
    holdsAsItIs(source.field, field) &&
    source.field.length === field.length &&
    (['NU', 'NC', 'NN', 'NB', 'LA', 'LB'] as const).every(same)
    ? source
    : undefined;
}

function checkIsnOptions({ isn = 'keep', join: joined }: ReorgOptions): void {
  if (typeof isn === 'object' && isn.from !== undefined && (isn.start ?? isn.step))
    throw new JobError('Give either from, or start and step.', ['isn']);
  const byIsn = typeof joined?.by === 'string' && joined.by.toUpperCase() === 'ISN';
  if (isn === 'keep' && joined && (joined.duplicates === 'all' || (joined.unused === 'keep' && !byIsn)))
    throw new JobError('This join can give two records the same ISN. Add isn: { start: 1 } to reorg, or isn: false.', [
      'join',
    ]);
}

function recipesOf(
  fdt: Fdt,
  feeds: ReadonlyMap<FieldItem, Feed>,
  position: Position,
  most: number,
  leeway: Leeway,
): Map<string, Recipe> {
  const none = new Span();
  const recipes = new Map(
    fdt.fields.map((item): [string, Recipe] => [
      item.field.name,
      feeds.get(item)?.recipe(most) ?? (mayBeNull(item.field) ? { find: () => none } : {}),
    ]),
  );
  for (const item of fdt.items) {
    if (item.kind === 'field') continue;
    const all = item.members.flatMap((member) => feeds.get(member) ?? []);
    const leading = all.some((feed) => !feed.everywhere) ? all.filter((feed) => !feed.everywhere) : all;
    const lose = permission(leeway, 'drop_occurrences', item.group, 'Records that lost occurrences.');
    const count = (cursor: Cursor) =>
      atMost(
        leading.reduce((needed, feed) => Math.max(needed, feed.occurrences(cursor)), 0),
        most,
        lose,
      );
    recipes.set(item.group.name, {
      loop: { count, enter: (_, occurrence) => ((position.occurrence = occurrence), true) },
    });
  }
  return recipes;
}

function dropCounter(item: FieldItem, layout: Layout, notes: Notes): (cursor: Cursor) => void {
  const count = notes.counter('dropped', 'Values of a dropped field that were not empty.', item.field);
  const isEmpty = emptyTest(item.field, layout);
  return (cursor) =>
    eachSlot(cursor, item, (slot) => {
      const length = cursor.slots[slot + 1];
      if (length !== NULL && !isEmpty(cursor.bytes, cursor.slots[slot], length)) count();
    });
}
