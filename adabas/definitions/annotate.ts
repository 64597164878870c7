// `input.fields`: what neither the FDT nor a DDM says of a field.
import { JobError, within } from '../errors.js';
import {
  capacity,
  describe,
  type Entry,
  type Fdt,
  type Field,
  fixedLength,
  isText,
  LONGEST,
  newField,
  type Overlay,
  type Part,
  partsOf,
  type ValueType,
} from '../fdt.js';

export const PART_FORMATS = {
  text: 'A',
  packed: 'P',
  zoned: 'U',
  binary: 'B',
  signed: 'F',
  float: 'G',
  A: 'A',
  P: 'P',
  U: 'U',
  B: 'B',
  F: 'F',
  G: 'G',
} as const;

interface Meaning {
  readonly type?: ValueType;
  readonly scale?: number;
}

export interface PartAnnotation extends Meaning {
  readonly name: string;
  readonly format: keyof typeof PART_FORMATS;
  readonly length?: number;
}

export interface Annotation extends Meaning {
  readonly name?: string;
  readonly parts?: readonly PartAnnotation[];
  readonly parts_by?: string;
  readonly blanks?: 'empty';
  readonly cases?: Readonly<Record<string, readonly PartAnnotation[]>>;
  readonly otherwise?: readonly PartAnnotation[];
}

export function annotate(fdt: Fdt, annotations: Readonly<Record<string, Annotation>>): Fdt {
  const byName = new Map<string, [key: string, Annotation]>();
  for (const [key, annotation] of Object.entries(annotations)) {
    const entry = within([key], () => fdt.get(key));
    if (byName.has(entry.name))
      throw new JobError(`${describe(entry)} is here twice, also as ${byName.get(entry.name)?.[0]}.`, [key]);
    byName.set(entry.name, [key, annotation]);
  }
  const change = (from: Fdt, how: (entry: Entry, annotation: Annotation) => Entry) =>
    from.map((entry) => {
      const [key, annotation] = byName.get(entry.name) ?? [];
      return key !== undefined && annotation ? within([key], () => how(entry, annotation)) : entry;
    });
  // Names come first, because parts_by may use them.
  const named = change(fdt, (entry, { name }) =>
    name === undefined
      ? entry
      : { ...entry, longName: name, aliases: [...(entry.aliases ?? []), ...(entry.longName ? [entry.longName] : [])] },
  );
  const result = change(named, (entry, annotation) => {
    if (annotation.blanks && (entry.kind === 'group' || isText(entry)))
      throw new JobError(`${describe(entry)} is not a number.`, ['blanks']);
    if (entry.kind === 'field')
      return {
        ...withMeaning(entry, annotation),
        blanksAreEmpty: annotation.blanks && true,
        overlay: overlayOf(entry, annotation, named),
      };
    if (Object.keys(annotation).every((key) => key === 'name')) return entry;
    throw new JobError(`${describe(entry)} is a group, which can only be given a name.`);
  });
  checkPartNames(result, (entry) => byName.get(entry.name)?.[0] ?? '');
  return result;
}

function withMeaning(field: Field, given: Meaning): Field {
  const { type = given.scale ? 'plain' : field.type } = given;
  const { scale = type === 'plain' ? field.scale : 0 } = given;
  const refuse = (key: string, why: string) =>
    new JobError(`${describe(field)} has format ${field.format}, and ${why}.`, [key]);
  const integer = !isText(field) && field.format !== 'G';
  const remedy = field.format === 'A' ? '. If it holds a number, say so with parts' : '';
  if (scale > 0 && !integer) throw refuse('scale', `only B, F, P and U have decimals${remedy}`);
  if (scale > 0 && type !== 'plain') throw new JobError(`A ${type} has no decimals.`, ['scale']);
  if (scale > 0 && field.format === 'B' && capacity(field) > 8)
    throw refuse('scale', 'one of more than 8 bytes is shown in hex');
  if (type === 'hex' && !isText(field) && field.format !== 'B') throw refuse('type', 'hex is for A, W and B');
  if (type === 'store-clock' && (field.format !== 'B' || field.length !== 8))
    throw refuse('type', `a store clock is B of 8 bytes${remedy}`);
  if (type !== 'hex' && type !== 'plain' && !integer)
    throw refuse('type', `a ${type} is kept in B, F, P or U${remedy}`);
  return { ...field, type, scale };
}

function overlayOf(
  field: Field,
  { parts, parts_by: by, cases, otherwise, type }: Annotation,
  fdt: Fdt,
): Overlay | undefined {
  if (!parts && !by && !cases && !otherwise) return undefined;
  if (field.format !== 'A' || type === 'hex')
    throw new JobError(`Only an A field without type: hex can have parts, and ${describe(field)} is not one.`);
  if (parts ? (by ?? cases ?? otherwise) : !by || !cases)
    throw new JobError('Give either parts, or parts_by with cases.');
  const known = new Map<string, Field>();
  const read = (list: readonly PartAnnotation[]) => partsIn(field, list, known);
  if (parts) return { cases: [{ parts: within(['parts'], () => read(parts)) }] };
  return {
    by: within(['parts_by'], () => fdt.get(by ?? '')).name,
    cases: [
      ...Object.entries(cases ?? {}).map(([when, list]) => ({
        when,
        parts: within(['cases', when], () => read(list)),
      })),
      ...(otherwise ? [{ parts: within(['otherwise'], () => read(otherwise)) }] : []),
    ],
  };
}

/** `known` holds the parts of the field's other cases. */
function partsIn(whole: Field, list: readonly PartAnnotation[], known: Map<string, Field>): Part[] {
  let offset = 0;
  return list.map((part, position) =>
    within([position], () => {
      const format = PART_FORMATS[part.format];
      const rest = capacity(whole) - offset;
      const isRest =
        part.length === undefined && position === list.length - 1 && (format === 'A' || fixedLength(whole) > 0);
      const length = part.length ?? (isRest && fixedLength(whole) ? rest : 0);
      if (length === 0 && !isRest)
        throw new JobError('Give its length in bytes. Only the last part can go without, and takes the rest.');
      if (length > rest || rest === 0)
        throw new JobError(`The parts need more than the ${capacity(whole)} bytes of ${describe(whole)}.`);
      const lengths = { F: [1, 2, 4, 8], G: [4, 8] }[format as string];
      if (lengths ? !lengths.includes(length) : format !== 'A' && length > LONGEST[format])
        throw new JobError(`A ${part.format} part cannot have ${length} bytes.`);
      const long = length === 0 ? (['LA', 'LB'] as const).filter((option) => whole.options.has(option)) : [];
      const plain = newField(part.name, format, length, { level: whole.level, options: new Set(['NC', ...long]) });
      const field = withMeaning(plain, part);
      const same = known.get(part.name) ?? field;
      if (
        JSON.stringify(same) !== JSON.stringify(field) ||
        list.findIndex(({ name }) => name === part.name) < position
      ) {
        throw new JobError(
          `There is another part ${part.name}. Parts can share a name only in different cases, and if they are alike.`,
          ['name'],
        );
      }
      known.set(part.name, same);
      return { field: same, offset: (offset += length) - length };
    }),
  );
}

function checkPartNames(fdt: Fdt, keyOf: (entry: Entry) => string): void {
  const seen = new Set<string>();
  for (const entry of fdt.entries) {
    for (const { name } of partsOf(entry)) {
      if (fdt.find(name) || seen.has(name.toUpperCase()))
        throw new JobError(`A field or another part is named ${name} already.`, [keyOf(entry)]);
      seen.add(name.toUpperCase());
    }
  }
}
