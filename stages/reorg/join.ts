// The join of a reorg: both inputs are sorted by their keys, and each pair becomes one record with the fields of both.
import { z } from 'zod';
import { findCodepage } from '../../adabas/codepages/codepage.js';
import { shortNames } from '../../adabas/definitions/short-names.js';
import { JobError, within, withinAsync } from '../../adabas/errors.js';
import { compileValue } from '../../adabas/expressions/compile.js';
import { keyPart } from '../../adabas/expressions/sort-key.js';
import { type Entry, entryOf, Fdt, namesOf, newField, repeats } from '../../adabas/fdt.js';
import { type Layout, located, type Platform } from '../../adabas/layout.js';
import { Notes } from '../../adabas/notes.js';
import { Scope } from '../../adabas/records/scope.js';
import { NULL } from '../../adabas/records/value-index.js';
import { BatchTransform } from '../batch-transform.js';
import { mostRecords } from '../batch-size.js';
import { type Batch, batchOf, newSource } from '../batch.js';
import { builder } from '../build.js';
import { batchScanner } from '../decompress.js';
import { carrierOf, RecordSorter } from '../sort/record-sorter.js';
import { defineStage, type PlanContext, type PlannedStage } from '../stage.js';
import { asSecond, Matcher, type Side } from './matcher.js';
import { joinOptions, type JoinOptions } from './options.js';

/** Before a name, it means the second input's field. */
export const SECOND = 'second.';

/** No job names this stage: a reorg with `join` stands for it. */
export const join = defineStage({
  name: 'join',
  options: z.strictObject({ join: joinOptions }),
  reads: 'anything',
  plan: ({ join: options }, layout, context) => withinAsync(['join'], () => planJoin(options, layout, context)),
});

async function planJoin(options: JoinOptions, layout: Layout, context: PlanContext): Promise<PlannedStage> {
  if (options.unused === 'keep' && layout.routes)
    throw new JobError('Such records would have no route. Put route after reorg.', ['unused']);
  const input = await withinAsync(['input'], () => context.open(options.input));
  const scopes = [new Scope(layout), new Scope(input.layout)];
  const page = layout.origin.codepage;
  const keys = within(['by'], () =>
    pairsOf(options.by).map((pair) => pair.map((text, side) => compileValue(text, scopes[side]))),
  );
  const [first, second] = scopes.map((scope, side) => {
    const parts = keys.map((pair) => {
      const plain = page === input.layout.origin.codepage && pair.every((one) => one.type !== 'text' || !one.wide);
      return within(['by'], () =>
        keyPart(pair[side], pair[1 - side], scope.layout, plain ? page : findCodepage('utf-8')),
      );
    });
    return new RecordSorter(scope, parts, options, context);
  });

  const notes = new Notes();
  const sides = [first, second].map((sorter) => sideOf(sorter, layout.platform, notes, context.general));
  const secondKeys = keys.flatMap((pair) => {
    const [one, other] = pair.map(({ ref }, side) =>
      scopes[side].layout.fdt.items.find((item) => entryOf(item) === ref?.field && !repeats(entryOf(item))),
    );
    return one && other && entryOf(one).name === entryOf(other).name ? [entryOf(one).name] : [];
  });
  const joined: Layout = {
    ...carrierOf(layout),
    ...joinedFields(layout, input.layout, secondKeys),
    isns: layout.isns || input.layout.isns,
  };
  const scan = batchScanner(joined, { notes }, context.general);
  const matcher = new Matcher(sides[0], sides[1], options, {
    notes,
    keySize: first.keySize,
    most: mostRecords(joined.fdt),
  });
  const counts = Math.max(layout.counts, input.layout.counts) as 1 | 2;

  return {
    layout: { ...joined, form: 'located', counts, nullIndicators: joined.fdt.hasNulls },
    sequential: 'a join must see all records before it gives the first',
    details: [`by ${keys.map((pair) => pair.map(({ label }) => label).join(' = ')).join(' and ')}`],
    transform: new BatchTransform({
      notes,
      each(batch: Batch) {
        matcher.lastNumber = batch.numbers.reduce((a, b) => Math.max(a, b), matcher.lastNumber);
        return first.add(batch);
      },
      async *drain() {
        for await (const batch of input.batches()) yield asSecond(await second.add(batch));
        for await (const batch of matcher.batches()) yield scan(batch);
      },
      close: () => Promise.all([first.close(), second.close()]),
    }),
  };
}

function pairsOf(by: JoinOptions['by']): string[][] {
  const pairs =
    typeof by === 'string' || Array.isArray(by) ? [by].flat().map((text) => [text, text]) : Object.entries(by);
  if (pairs.length === 0) throw new JobError('Name the key.');
  return pairs;
}

/** Its sorted records, built as the first input's machine would hold them, so that two can be put end to end. */
function sideOf(sorter: RecordSorter, platform: Platform, notes: Notes, general: boolean): Side {
  const { layout } = sorter;
  const to = { ...carrierOf(layout), platform };
  const scan = batchScanner(layout, { notes }, general);
  const build = builder(located(layout), to, { strictCounts: true, general });
  const frame = layout.fdt.items.flatMap((item) => [
    0,
    item.kind === 'field' && item.field.options.has('NC') ? NULL : 0,
  ]);
  const nothing = {
    ...batchOf(newSource(Buffer.alloc(0), 1)),
    values: { slots: Int32Array.from(frame), frames: Int32Array.of(0) },
  };
  const { bytes, starts, ends } = build(nothing);
  return {
    empty: bytes.subarray(starts[0], ends[0]),
    async *batches() {
      for await (const batch of sorter.sorted()) yield { ...build(scan(batch)), entries: batch.entries };
    },
  };
}

/** A name that both inputs have means the first's field. Every field of the second is also `second.NAME`. */
function joinedFields(first: Layout, second: Layout, sharedKeys: readonly string[]): Pick<Layout, 'fdt' | 'joined'> {
  const [own, other] = [carrierOf(first).fdt, carrierOf(second).fdt];
  const spare = shortNames(new Fdt([...own.entries, ...other.entries], [...own.derived, ...other.derived]));
  const taken = new Set(own.entries.flatMap(namesOf));
  const names = new Map(other.entries.map(({ name }) => [name, taken.has(name) ? spare() : name]));
  const entries = other.entries.map((entry): Entry => {
    const free = (name?: string) => name !== undefined && !taken.has(name);
    const name = names.get(entry.name) ?? entry.name;
    const longName = free(entry.longName) ? entry.longName : name === entry.name ? undefined : SECOND + entry.name;
    const renamed = { ...entry, name, longName, aliases: namesOf(entry).map((one) => SECOND + one) };
    if (renamed.kind === 'group' || renamed.overlay?.by === undefined) return renamed;
    return { ...renamed, overlay: { ...renamed.overlay, by: names.get(renamed.overlay.by) } };
  });
  const derived = other.derived.filter(
    ({ name, parents }) =>
      !own.derived.some((one) => one.name === name) && [{ name }, ...parents].every((one) => !taken.has(one.name)),
  );
  const flag = newField(spare(), 'B', 1);
  return {
    fdt: new Fdt([...own.entries, ...entries, flag], [...own.derived, ...derived]),
    joined: {
      shadowed: [flag.name, ...other.entries.flatMap(({ name }) => (taken.has(name) ? [names.get(name) ?? name] : []))],
      keys: new Map(sharedKeys.map((name) => [name, names.get(name) ?? name])),
    },
  };
}
