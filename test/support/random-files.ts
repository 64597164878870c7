// Random FDTs with records that fit them, in the plain encoder's terms.
import fc from 'fast-check';
import { CHARACTERS, fdtLines, isEmpty, itemsOf } from './plain-encoder.js';

const pick = fc.constantFrom;
const between = (min, max) => fc.integer({ min, max });

const storage = fc.oneof(
  fc.record({
    format: pick('A'),
    length: fc.oneof(between(1, 12), between(1, 12), between(120, 253), pick(0)),
    options: pick([]),
  }),
  fc.record({ format: pick('A'), length: pick(0), options: pick(['LA'], ['LA', 'NB'], ['LA', 'NV', 'NB']) }),
  fc.record({ format: pick('A'), length: between(1, 6), options: pick(['NV']) }),
  fc.record({ format: pick('W'), length: pick(0, 6, 20), options: pick([]) }),
  fc.record({ format: pick('B'), length: between(1, 10), options: pick([]) }),
  fc.record({ format: pick('F'), length: pick(1, 2, 4, 8), options: pick([]) }),
  fc.record({ format: pick('G'), length: pick(4, 8), options: pick([]) }),
  fc.record({ format: pick('P'), length: between(0, 15), options: pick([]) }),
  fc.record({ format: pick('U'), length: between(0, 29), options: pick([]) }),
);

const field = (inGroup) =>
  fc
    .tuple(storage, pick('', 'NU', 'NU', 'FI', 'NC'), between(0, 3), pick(0, 0, 2, 5))
    .map(([base, nulls, repeats, scale]) => {
      const multiple = repeats === 0;
      const barred =
        (nulls === 'FI' && (base.length === 0 || base.format === 'U')) || (nulls === 'NC' && (multiple || inGroup));
      const options = [...base.options, ...(nulls && !barred ? [nulls] : []), ...(multiple ? ['MU'] : [])];
      const decimal = 'FPU'.includes(base.format) || (base.format === 'B' && base.length <= 8);
      return { ...base, options, scale: decimal ? scale : 0 };
    });

const group = (inGroup) => fc.record({ members: fc.array(field(inGroup), { minLength: 1, maxLength: 3 }) });
const periodic = fc.record({
  periodic: pick(true),
  members: fc.array(fc.oneof(field(true), field(true), group(true)), { minLength: 1, maxLength: 3 }),
});

const definitions = fc
  .array(fc.oneof({ weight: 5, arbitrary: field(false) }, group(false), periodic), { minLength: 1, maxLength: 9 })
  .map((list) => {
    let count = 0;
    const named = (item) => {
      const name = 'ABCD'[Math.floor(count / 26)] + String.fromCharCode(65 + (count++ % 26));
      return item.members ? { ...item, name, members: item.members.map(named) } : { ...item, name };
    };
    return list.map(named);
  });

function valueOf({ format, length, options }) {
  const text = (units, most) =>
    fc
      .string({ unit: pick(...units), maxLength: most, size: 'max' })
      .map((value) => (options.includes('NB') ? value : value.replace(/ +$/, '')));
  const integer = (min, max) =>
    fc.oneof(pick(0n, min, max), fc.bigInt({ min, max }), fc.bigInt({ min: min < 0n ? -9n : 0n, max: 9n }));
  if (options.includes('NV'))
    return fc
      .uint8Array({ minLength: length, maxLength: length || 300, size: 'max' })
      .map((bytes) => Buffer.from(bytes));
  if (format === 'A') return fc.oneof(pick(''), text(CHARACTERS, length || (options.includes('LA') ? 400 : 253)));
  // A third of the length, so that the value fits in UTF-8 too.
  if (format === 'W') return text([...'aZ ,"é€日'], Math.floor((length || 60) / 3));
  if (format === 'G') {
    const float = fc
      .tuple(pick(0x41, 0x42, 0xc1, 0xc3), between(0x10, 0xff))
      .map((head) => Buffer.concat([Buffer.from(head)], length));
    return fc.oneof(pick(Buffer.alloc(length)), float);
  }
  if (format === 'B') return integer(0n, 256n ** BigInt(length) - 1n);
  if (format === 'F') return integer(-(256n ** BigInt(length) / 2n), 256n ** BigInt(length) / 2n - 1n);
  const most = 10n ** BigInt(format === 'U' ? length || 29 : (length || 15) * 2 - 1) - 1n;
  return integer(-most, most);
}

/** Records as Adabas keeps them: NU leaves no empty value in an MU, and no empty occurrence at the end of a PE. */
function recordOf(list) {
  const suppressed = (item, value) =>
    item.options.includes('NU') && (Array.isArray(value) ? value.length === 0 : isEmpty(item, value));
  const entries = itemsOf(list).map((item) => {
    if (item.members) {
      const vanishes = (occurrence) =>
        itemsOf(item.members).every((member) => suppressed(member, occurrence[member.name]));
      return [
        item.name,
        fc
          .array(recordOf(item.members), { maxLength: 3 })
          .map((all) => all.slice(0, all.findLastIndex((one) => !vanishes(one)) + 1)),
      ];
    }
    if (item.options.includes('MU'))
      return [
        item.name,
        fc.array(valueOf(item), { maxLength: 3 }).map((all) => all.filter((one) => !suppressed(item, one))),
      ];
    return [item.name, item.options.includes('NC') ? fc.option(valueOf(item), { freq: 3 }) : valueOf(item)];
  });
  return fc.record(Object.fromEntries(entries));
}

const fieldsOf = (list) => list.flatMap((item) => (item.members ? fieldsOf(item.members) : [item]));

/** `fields` is the job's `input.fields`. */
export const randomFile = definitions.chain((list) =>
  fc.array(recordOf(list), { minLength: 1, maxLength: 5 }).map((records) => ({
    list,
    records,
    isns: records.map((_, i) => 7 + i * 1_000_003),
    fdt: fdtLines(list).join('\n'),
    fields: Object.fromEntries(fieldsOf(list).flatMap(({ name, scale }) => (scale ? [[name, { scale }]] : []))),
    formats: fieldsOf(list).map(({ format }) => format),
  })),
);

/** PROPERTY_RUNS=5000 PROPERTY_SEED=1 searches further than the suite does. */
export const seeded = (numRuns) => ({
  seed: Number(process.env.PROPERTY_SEED ?? 20260),
  numRuns: Number(process.env.PROPERTY_RUNS ?? numRuns),
  endOnFailure: true,
});

export const flags = (...names) => fc.record(Object.fromEntries(names.map((name) => [name, fc.boolean()])));
