import { z } from 'zod';
import { JobError, within } from '../adabas/errors.js';
import { NO_RECORD, ordering } from '../adabas/expressions/compare.js';
import { compileTest, compileValue } from '../adabas/expressions/compile.js';
import type { Operand } from '../adabas/expressions/operand.js';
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
      high_values: z
        .strictObject({
          field: expression.describe('The partitioning field.'),
          routes: z
            .record(z.string(), expression)
            .describe("By route, in ascending order, the highest value that it takes: text, a number or X'..'."),
        })
        .optional()
        .describe('Gives each record to the first route whose high value it does not exceed, as Adabas Vista does.'),
    })
    .catchall(expression.describe('A route of this name takes the records for which the expression holds.'))
    .describe(
      'Marks each record with the routes that it takes, as user exit 9 does. A record with none is ignored and counted.',
    ),
  reads: 'anything',
  async plan({ exit, high_values: ranges, ...others }, layout, context) {
    const tests = others as Record<string, string>;
    const names = Object.keys(ranges?.routes ?? tests);
    if (ranges && Object.keys(tests).length > 0)
      throw new JobError('Give either high_values or expressions, not both.', ['high_values']);
    if (layout.routes) throw new JobError('A job has one route stage. Give it all the routes.');
    if (exit !== undefined && names.length > 0)
      throw new JobError('Give either an exit or expressions, not both.', ['exit']);
    if (exit === undefined && names.length === 0)
      throw new JobError(`Name the routes, such as { out1: "AL = 'D'" }, or give an exit.`);
    if (names.length > MOST_ROUTES)
      throw new JobError(`There can be ${MOST_ROUTES} routes. Select further with strip's where in the outputs.`);
    const router = ranges
      ? within(['high_values'], () => byHighValues(ranges.field, ranges.routes, layout))
      : exit === undefined
        ? byExpressions(tests, layout)
        : byExit(await loadFunction(exit, context), layout);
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

function byHighValues(field: string, routes: Record<string, string>, layout: Layout): Router {
  const scope = new Scope(layout);
  const key = within(['field'], () => compileValue(field, scope));
  if (key.axes.length > 0) throw new JobError(`${key.label} repeats. Pick one occurrence, as in AI[1].`, ['field']);
  let previous: Operand | undefined;
  const orders = Object.entries(routes).map(([name, text]) =>
    within(['routes', name], () => {
      const high = compileValue(
        key.type === 'number' || /^x?'.*'$/is.test(text) ? text : `'${text.replaceAll("'", "''")}'`,
        scope,
      );
      if (!high.constant || (previous && !((ordering(previous, high, layout)(NO_RECORD) ?? 0) < 0)))
        throw new JobError(
          'Each high value is a constant above the one before it. Text is ordered as on the source machine.',
        );
      previous = high;
      return ordering(key, high, layout);
    }),
  );
  const locate = locator(layout, scope.used);
  return (batch, record) => {
    const cursor = locate(batch, record);
    const position = orders.findIndex((order) => (order(cursor) ?? 0) <= 0);
    if (position >= 0) return 1 << position;
    throw new Fault('out-of-range', `${key.label} is above the last high value.`, 'Raise that value, or add a route.');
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
