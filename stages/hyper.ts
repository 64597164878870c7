// Hyperdescriptors. Each becomes a periodic group at the record's end, with an occurrence for each value of its exit.
import { z } from 'zod';
import { shortNames } from '../adabas/definitions/short-names.js';
import { parseEntry } from '../adabas/definitions/statement.js';
import { JobError } from '../adabas/errors.js';
import { Fault, locate } from '../adabas/fault.js';
import {
  columnName,
  type Derived,
  type Entry,
  type Field,
  HIGHEST_ISN,
  newField,
  type Option,
  SLOT_SIZE,
} from '../adabas/fdt.js';
import type { Layout } from '../adabas/layout.js';
import { suggest } from '../adabas/phrases.js';
import { eachSlot } from '../adabas/records/census.js';
import { itemReader, valueWriter } from '../adabas/records/record-values.js';
import { Cursor } from '../adabas/records/value-index.js';
import { emptyTest } from '../adabas/values/empty.js';
import { perBatch } from './batch-transform.js';
import { Extender } from './extend.js';
import { path, wholeNumber } from './options.js';
import { defineStage } from './stage.js';
import { callUser, loadFunction, USER_CODE } from './user-code.js';

const value = z.union([z.string(), z.number(), z.bigint()]);
const answer = z.strictObject({
  values: z.array(z.union([value, z.strictObject({ value, index: z.int().min(1).max(65_534).optional() })])),
  isn: z.int().min(1).max(HIGHEST_ISN).optional(),
});

export const hyper = defineStage({
  name: 'hyper',
  options: z
    .strictObject({
      exit: path.describe('A JavaScript module whose default export computes the values.'),
      file: wholeNumber.optional().describe('The file number that the exit is told.'),
      descriptors: z.array(z.string()).min(1).optional().describe('The hyperdescriptors to compute. Default: all.'),
    })
    .describe("Computes hyperdescriptors with your own code, as the site's hyperexit did."),
  async plan({ exit, file, descriptors }, layout, context) {
    const call = await loadFunction(exit, context);
    const all = layout.fdt.derived.filter(({ kind }) => kind === 'hyper');
    if (all.length === 0) throw new JobError('The FDT has no hyperdescriptor.');
    const chosen = [
      ...new Set(
        descriptors?.map((name, at) => {
          const found = all.find((one) => one.name === name || one.longName === name);
          if (found) return found;
          throw new JobError(
            `There is no hyperdescriptor ${name}. ${suggest(
              name,
              all.map((one) => one.name),
            )}`,
            ['descriptors', at],
          );
        }) ?? all,
      ),
    ];
    const spare = shortNames(layout.fdt);
    const groups = chosen.map((derived) => groupOf(derived, spare));
    const extender = new Extender(
      layout,
      groups.flat(),
      false,
      layout.fdt.derived.filter((one) => !chosen.includes(one)),
    );
    const fills = chosen.map((derived, at) => {
      const writers = (groups[at].slice(1) as Field[]).map((field) => valueWriter(field, layout));
      const parents = parentsOf(derived, layout);
      return (cursor: Cursor, slot: number) => {
        const [given, isn] = [parents(cursor), layout.isns ? cursor.isn : null];
        const { values, isn: own = isn } = given
          ? checked(callUser(() => call({ file: file ?? null, name: derived.name, isn, parents: given })))
          : { values: [] };
        const first = extender.index.reserve(values.length * writers.length * SLOT_SIZE);
        extender.index.set(slot, first, values.length);
        values
          .flatMap((one) => (typeof one === 'object' ? [one.value, one.index, own] : [one, null, own]))
          .forEach((one, position) => {
            try {
              extender.set(first + position * SLOT_SIZE, writers[position % writers.length](one));
            } catch (error) {
              throw locate(error, groups[at][1]);
            }
          });
      };
    });
    const transform = perBatch((batch) =>
      extender.extend(batch, (cursor, slot) => fills.forEach((fill, at) => fill(cursor, slot + at * SLOT_SIZE))),
    );
    return {
      layout: extender.layout,
      transform,
      sequential: USER_CODE,
      details: groups.map((group) => `adds ${group.map(columnName).join(', ')}`),
    };
  },
});

/** The group, and its members: the value, its PE index, and the ISN that it points to. */
function groupOf({ name, longName = name, attributes }: Derived, spare: () => string): Entry[] {
  const { format, length } = parseEntry(`1,${name},${attributes.slice(0, 2).join(',')}`) as Field;
  const optional = { level: 2, options: new Set<Option>(['NC']) };
  return [
    { kind: 'group', periodic: true, level: 1, name: spare(), longName: `${longName}_VALUES` },
    newField(name, format, length, { longName, level: 2, options: new Set(['DE']) }),
    newField(spare(), 'B', 2, { ...optional, longName: `${longName}_PE` }),
    newField(spare(), 'B', 4, { ...optional, longName: `${longName}_ISN` }),
  ];
}

/** Each value of each parent; undefined if Adabas would not call the exit. */
function parentsOf({ parents, attributes }: Derived, layout: Layout): (cursor: Cursor) => object[] | undefined {
  const items = parents.flatMap(({ name }) => layout.fdt.fields.filter(({ field }) => field.name === name));
  const readers = items.map((item) => {
    const { field, parent } = item;
    const [read, isEmpty] = [itemReader({ ...item, multiple: false }, layout), emptyTest(field, layout)];
    return (cursor: Cursor) => {
      const found: object[] = [];
      eachSlot(cursor, item, (slot, occurrence) => {
        if (field.options.has('NU') && isEmpty(cursor.bytes, cursor.slots[slot], cursor.slots[slot + 1])) return;
        found.push({ name: field.name, value: read(cursor, slot), index: parent ? occurrence + 1 : null });
      });
      return found;
    };
  });
  const suppressed = attributes.includes('NU') && items.every(({ field }) => field.options.has('NU'));
  return (cursor) => {
    const values = readers.flatMap((read) => read(cursor));
    return values.length === 0 && suppressed ? undefined : values;
  };
}

function checked(answered: unknown): z.infer<typeof answer> {
  const { data } = answer.safeParse(
    Array.isArray(answered) ? { values: answered as unknown[] } : (answered ?? { values: [] }),
  );
  if (data) return data;
  throw new Fault(
    'user-code',
    'The exit must answer a list of values, or { values, isn }. A value is text, a number, or { value, index }.',
  );
}
