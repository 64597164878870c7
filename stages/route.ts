import { z } from 'zod';
import { JobError, within } from '../adabas/errors.js';
import { compileTest } from '../adabas/expressions/compile.js';
import { Fault } from '../adabas/fault.js';
import { entryOf, type Item } from '../adabas/fdt.js';
import type { Layout } from '../adabas/layout.js';
import { Notes } from '../adabas/notes.js';
import { itemReader, type Value } from '../adabas/records/record-values.js';
import { Scope } from '../adabas/records/scope.js';
import { perBatch } from './batch-transform.js';
import { type Batch, sift } from './batch.js';
import { locator } from './locator.js';
import { expression, path } from './options.js';
import { defineStage } from './stage.js';
import { callUser, lazyRecord, loadFunction, Names, USER_CODE } from './user-code.js';

const MOST_ROUTES = 32;
const EXIT_ROUTES = ['out1', 'out2'];
const ANSWERS = new Map<unknown, number>([
  ['1', 1],
  ['2', 2],
  ['3', 3],
  [1, 1],
  [2, 2],
  [3, 3],
  ['I', 0],
  ['i', 0],
]);

/** Answers a record's route bits. */
type Router = (batch: Batch, record: number) => number;

export const route = defineStage({
  name: 'route',
  options: z
    .object({
      exit: path.optional().describe('A JavaScript module that answers 1, 2, 3 or I for out1, out2, both or neither.'),
    })
    .catchall(expression.describe('A route of this name takes the records for which the expression holds.'))
    .describe(
      'Marks each record with the routes that it takes, as user exit 9 does. A record with none is ignored and counted.',
    ),
  reads: 'anything',
  async plan({ exit, ...tests }, layout, context) {
    const names = Object.keys(tests);
    if (layout.routes) throw new JobError('A job has one route stage. Give it all the routes.');
    if (exit !== undefined && names.length > 0)
      throw new JobError('Give either an exit or expressions, not both.', ['exit']);
    if (exit === undefined && names.length === 0)
      throw new JobError(`Name the routes, such as { out1: "AL = 'D'" }, or give an exit.`);
    if (names.length > MOST_ROUTES)
      throw new JobError(`There can be ${MOST_ROUTES} routes. Select further with strip's where in the outputs.`);
    const router =
      exit === undefined ? byExpressions(tests, layout) : byExit(await loadFunction(exit, context), layout);
    const notes = new Notes();
    const ignored = notes.counter('ignored', 'Records that take no route.');

    const transform = perBatch((batch) => {
      const routes = new Uint32Array(batch.count);
      return sift({ ...batch, routes }, (record) => {
        routes[record] = router(batch, record);
        if (routes[record] === 0) ignored();
        return routes[record] !== 0;
      });
    }, notes);
    return {
      layout: { ...layout, routes: exit === undefined ? names : EXIT_ROUTES },
      transform,
      sequential: exit && USER_CODE,
    };
  },
});

function byExpressions(expressions: Record<string, string>, layout: Layout): Router {
  const scope = new Scope(layout);
  const tests = Object.entries(expressions).map(([name, text]) => within([name], () => compileTest(text, scope)));
  const locate = locator(layout, scope.used);
  return (batch, record) => {
    const cursor = locate(batch, record);
    let bits = 0;
    for (let bit = 0; bit < tests.length; bit++) if (tests[bit](cursor)) bits |= 1 << bit;
    return bits;
  };
}

function byExit(exit: (...args: unknown[]) => unknown, layout: Layout): Router {
  const names = new Names(layout.fdt);
  const readers = new Map<Item, (batch: Batch, record: number) => Value>();
  const keys = layout.isns ? ['ISN', ...names.all] : names.all;
  const read = (item: Item, batch: Batch, record: number) => {
    if (!readers.has(item)) readers.set(item, readerOf(item, layout));
    return readers.get(item)?.(batch, record) ?? null;
  };
  const set = (): never => {
    throw new JobError('An exit 9 cannot change a record. Use the stage exit6 for that.');
  };
  return (batch, record) => {
    const isn = layout.isns ? batch.isns[record] : null;
    const view = lazyRecord({
      keys,
      set,
      get: (name) => (name === 'ISN' ? isn : read(names.item(name), batch, record)),
    });
    const answer = callUser(() => exit(view, { isn, number: batch.numbers[record] }));
    const bits = ANSWERS.get(answer);
    if (bits !== undefined) return bits;
    throw new Fault(
      'user-code',
      `The exit answered ${typeof answer === 'string' ? `"${answer}"` : String(answer)}.`,
      "It must answer 1, 2, 3 or 'I'.",
    );
  };
}

/** A member of a periodic group is read as the list of its values. */
function readerOf(item: Item, layout: Layout): (batch: Batch, record: number) => Value {
  const locate = locator(
    layout,
    new Set([entryOf(item), ...(item.kind === 'periodic' ? item.members.map(entryOf) : [])]),
  );
  const read = itemReader(item, layout);
  const group = item.kind === 'field' ? item.parent : undefined;
  return (batch, record) => {
    const cursor = locate(batch, record);
    if (!group) return read(cursor, cursor.frame + item.slot);
    const [first, count] = cursor.slots.subarray(cursor.frame + group.slot);
    return Array.from({ length: count }, (_, position) =>
      read(cursor, first + position * group.members.length * 2 + item.slot),
    );
  };
}
