// The rules that a definition must keep. Only those are enforced whose breach would leave a record's bytes in doubt.
import { JobError } from '../errors.js';
import {
  type Derived,
  type Entry,
  type Field,
  isText,
  LONGEST,
  LONGEST_LA,
  LONGEST_LB,
  MOST_OCCURRENCES,
  type Option,
} from '../fdt.js';
import { showNumber } from '../phrases.js';

const EXCLUSIVE: readonly (readonly [Option, Option])[] = [
  ['FI', 'NU'],
  ['FI', 'NC'],
  ['FI', 'LA'],
  ['FI', 'LB'],
  ['NU', 'NC'],
  ['NC', 'MU'],
  ['LA', 'LB'],
];

export function checkEntry(entry: Entry, before: Entry | undefined, after: Entry | undefined): void {
  const fail = (why: string): never => {
    throw new JobError(`${entry.name} ${why}`);
  };
  if (entry.level < 1 || entry.level > 7) fail(`is on level ${entry.level}. Levels run from 1 to 7.`);
  const deepest = before ? before.level + (before.kind === 'group' ? 1 : 0) : 1;
  if (entry.level > deepest)
    fail(`is on level ${entry.level}, but no group on level ${entry.level - 1} is open there.`);
  if ((entry.occurs ?? 0) > MOST_OCCURRENCES[2])
    fail(`cannot have more than ${showNumber(MOST_OCCURRENCES[2])} occurrences.`);
  if (entry.kind === 'field') return checkField(entry, fail);
  if (entry.periodic && entry.level > 1) fail('is a periodic group, which must be on level 1.');
  if (!after || after.level <= entry.level)
    fail('is a group without fields. If it is a field, add its length and format.');
}

function checkField(field: Field, fail: (why: string) => never): void {
  const { format, length, options } = field;
  for (const [one, other] of EXCLUSIVE)
    if (options.has(one) && options.has(other)) fail(`cannot be both ${one} and ${other}.`);
  const long = options.has('LA') || options.has('LB');
  if (long && !isText(field)) fail(`has format ${format}, and LA and LB are for formats A and W.`);
  if (format === 'F' && ![1, 2, 4, 8].includes(length)) fail(`has format F, whose length is 1, 2, 4 or 8.`);
  if (format === 'G' && length !== 4 && length !== 8) fail('has format G, whose length is 4 or 8.');
  const longest = options.has('LB') ? LONGEST_LB : long ? LONGEST_LA : LONGEST[format];
  if (length > longest) {
    const remedy = isText(field) && !long ? ' For longer text, write length 0 and LA.' : '';
    fail(`has length ${length}, and format ${format} allows ${showNumber(longest)}.${remedy}`);
  }
  if (options.has('FI') && length === 0) fail('is FI, so it needs a length.');
  if (options.has('NN') && !options.has('NC')) fail('is NN, which needs NC.');
  if (field.mask && (isText(field) || format === 'G'))
    fail(`has format ${format}, and DT= is for formats B, F, P and U.`);
}

export function checkDerived(derived: Derived, entries: ReadonlyMap<string, Entry>): void {
  for (const { name } of derived.parents) {
    if (entries.get(name)?.kind !== 'field')
      throw new JobError(`${derived.name} has the parent ${name}, which is not a field.`);
  }
}
