import { JobError } from './errors.js';
import { suggest } from './phrases.js';

export const FORMATS = ['A', 'B', 'F', 'G', 'P', 'U', 'W'] as const;
export type Format = (typeof FORMATS)[number];

/** The options that take no value, in the order in which we print them. */
// prettier-ignore
export const OPTIONS = ['DE', 'UQ', 'XI', 'MU', 'FI', 'NU', 'NC', 'NN', 'LA', 'LB', 'NB', 'NV', 'HF', 'TR', 'TZ', 'CR'] as const;
export type Option = (typeof OPTIONS)[number];

/** What a value means, where its format alone does not say. `plain` cancels the type that a DDM or DT= gives. */
export const VALUE_TYPES = [
  'natural-date',
  'natural-time',
  'date',
  'time',
  'datetime',
  'timestamp',
  'unixtime',
  'xtimestamp',
  'store-clock',
  'logical',
  'hex',
  'plain',
] as const;
export type ValueType = (typeof VALUE_TYPES)[number];

export const DATE_MASKS = {
  DATE: 'date',
  TIME: 'time',
  DATETIME: 'datetime',
  TIMESTAMP: 'timestamp',
  NATDATE: 'natural-date',
  NATTIME: 'natural-time',
  UNIXTIME: 'unixtime',
  XTIMESTAMP: 'xtimestamp',
} as const satisfies Record<string, ValueType>;
export type DateMask = keyof typeof DATE_MASKS;

interface Named {
  readonly name: string;
  readonly level: number;
  readonly longName?: string;
  /** Further names that a job may use, such as a DDM's second name for the field. */
  readonly aliases?: readonly string[];
  /** The n of MU(n) or PE(n): decompressed input holds exactly so many, and no count. */
  readonly occurs?: number;
}

export interface Field extends Named {
  readonly kind: 'field';
  readonly format: Format;
  /** The standard length in bytes; 0 is variable. */
  readonly length: number;
  readonly options: ReadonlySet<Option>;
  readonly mask?: DateMask;
  /** The x of SY=x. */
  readonly system?: string;
  /** Digits after the decimal point. */
  readonly scale: number;
  readonly type: ValueType;
  /** Set on a U field whose values still lie packed, as compression left them. */
  readonly storedPacked?: boolean;
  readonly overlay?: Overlay;
  /** Set if a number that is all blanks is to be read as empty. */
  readonly blanksAreEmpty?: boolean;
  /** Set if only this field and the ISN together tell records apart. */
  readonly completesIsn?: boolean;
}

/** How programs redefine an A field as parts with formats of their own. */
export interface Overlay {
  /** The short name of the field whose value chooses the case. Without it there is one case. */
  readonly by?: string;
  /** A case without `when` takes every value that no other has. */
  readonly cases: readonly { readonly when?: string; readonly parts: readonly Part[] }[];
}

export interface Part {
  /** Cases that have a part of the same name share this object. */
  readonly field: Field;
  readonly offset: number;
}

export interface Group extends Named {
  readonly kind: 'group';
  readonly periodic: boolean;
}

/** One line of an FDT that describes the record. */
export type Entry = Field | Group;

export interface Parent {
  readonly name: string;
  readonly from?: number;
  readonly to?: number;
}

/** A definition that occupies no bytes in the record. */
export interface Derived {
  readonly kind: 'sub' | 'super' | 'phonetic' | 'collation' | 'hyper' | 'constraint';
  readonly name: string;
  /** False for SUBFN and SUPFN. */
  readonly descriptor: boolean;
  readonly parents: readonly Parent[];
  /** What stands between the name and the equals sign, such as UQ, or a hyperdescriptor's length and format. */
  readonly attributes: readonly string[];
  /** The number of the site's exit that computes the value. */
  readonly exit?: number;
  /** The arguments of an open-systems COLLATING or REFINT, as written. */
  readonly argument?: string;
  readonly longName?: string;
}

/** A field or periodic group, with its place in the value index (see records/value-index.ts). */
export type Item = FieldItem | PeriodicItem;

export interface FieldItem {
  readonly kind: 'field';
  readonly field: Field;
  readonly slot: number;
  readonly multiple: boolean;
  readonly parent?: PeriodicItem;
}

export interface PeriodicItem {
  readonly kind: 'periodic';
  readonly group: Group;
  readonly slot: number;
  readonly members: readonly FieldItem[];
}

/** Numbers that a field or periodic group takes in the value index. */
export const SLOT_SIZE = 2;

/** A field definition table. */
export class Fdt {
  /** What a record holds, in order. Plain groups hold nothing, so they are absent. */
  readonly items: readonly Item[];
  /** Every elementary field, the members of periodic groups included. */
  readonly fields: readonly FieldItem[];

  constructor(
    readonly entries: readonly Entry[],
    readonly derived: readonly Derived[] = [],
  ) {
    this.items = itemsOf(entries);
    this.fields = this.items.flatMap((item) => (item.kind === 'field' ? [item] : item.members));
  }

  /** Whether records hold MU or PE counts when decompressed. */
  get hasCounts(): boolean {
    return this.entries.some((entry) => repeats(entry) && entry.occurs === undefined);
  }

  get hasNulls(): boolean {
    return this.fields.some(({ field }) => field.options.has('NC'));
  }

  map(change: (entry: Entry) => Entry): Fdt {
    return new Fdt(this.entries.map(change), this.derived);
  }

  /** The entry with this short or long name. Letter case matters only where it tells two names apart. */
  find(name: string): Entry | undefined {
    const upper = name.toUpperCase();
    for (const same of [(other: string) => other === name, (other: string) => other.toUpperCase() === upper]) {
      const found = this.entries.filter((entry) => namesOf(entry).some(same));
      if (found.length > 1) {
        throw new JobError(`${name} could mean ${found.map(describe).join(' or ')}. Use another of its names.`);
      }
      if (found.length === 1) return found[0];
    }
    return undefined;
  }

  get(name: string): Entry {
    const entry = this.find(name);
    if (entry) return entry;
    if (this.derived.some((derived) => derived.name === name)) {
      throw new JobError(
        `${name} is derived from other fields and is not stored in the record. Expressions and strip's fields take sub- and superdescriptors, and the stage hyper computes hyperdescriptors.`,
      );
    }
    throw new JobError(
      `There is no field ${name}. ${suggest(name, [...this.entries, ...this.entries.flatMap(partsOf)].flatMap(namesOf))}`,
    );
  }

  /** Undefined for a plain group. */
  itemOf(entry: Entry): Item | undefined {
    return entry.kind === 'field'
      ? this.fields.find((item) => item.field === entry)
      : this.items.find((item) => entryOf(item) === entry);
  }

  /** The entries below a group, at any depth. */
  below(group: Entry): Entry[] {
    const rest = this.entries.slice(this.entries.indexOf(group) + 1);
    const end = rest.findIndex((entry) => entry.level <= group.level);
    return end < 0 ? rest : rest.slice(0, end);
  }
}

function itemsOf(entries: readonly Entry[]): Item[] {
  const items: Item[] = [];
  let parent: (PeriodicItem & { members: FieldItem[] }) | undefined;
  for (const entry of entries) {
    if (entry.level === 1) parent = undefined;
    const siblings: Item[] = parent?.members ?? items;
    const slot = siblings.length * SLOT_SIZE;
    if (entry.kind === 'field') {
      siblings.push({ kind: 'field', field: entry, slot, multiple: entry.options.has('MU'), parent });
    } else if (entry.periodic) {
      items.push((parent = { kind: 'periodic', group: entry, slot, members: [] }));
    }
  }
  return items;
}

export function namesOf(entry: Entry): string[] {
  return [entry.name, ...(entry.longName ? [entry.longName] : []), ...(entry.aliases ?? [])];
}

/** The parts of an overlaid field, from all its cases. */
export function partsOf(entry: Entry): Field[] {
  const cases = entry.kind === 'field' ? (entry.overlay?.cases ?? []) : [];
  return [...new Set(cases.flatMap(({ parts }) => parts.map(({ field }) => field)))];
}

export function entryOf(item: Item): Entry {
  return item.kind === 'field' ? item.field : item.group;
}

export function columnName(entry: Entry): string {
  return entry.longName ?? entry.name;
}

/** For messages: `SALARY (AS)`. */
export function describe(entry: Entry): string {
  return columnName(entry) === entry.name ? entry.name : `${entry.longName} (${entry.name})`;
}

export function repeats(entry: Entry): boolean {
  return entry.kind === 'field' ? entry.options.has('MU') : entry.periodic;
}

export function isText(field: Field): boolean {
  return field.format === 'A' || field.format === 'W';
}

/** Whether an A or W field holds bytes that must never be translated. */
export function isOpaque(field: Field): boolean {
  return isText(field) && (field.options.has('NV') || field.type === 'hex');
}

/** Bytes of the length that precedes a decompressed value; 0 if the value has its standard length. */
export function prefixSize(field: Field): 0 | 1 | 2 | 4 {
  if (field.options.has('LB')) return 4;
  if (field.options.has('LA')) return 2;
  return field.length === 0 ? 1 : 0;
}

export const LONGEST: Record<Format, number> = { A: 253, B: 126, F: 8, G: 8, P: 15, U: 29, W: 253 };
export const LONGEST_LA = 16_381;
export const LONGEST_LB = 2_147_483_643;

/** The most bytes that a decompressed value of this field can have. */
export function capacity(field: Field): number {
  if (field.options.has('LB')) return LONGEST_LB;
  if (field.options.has('LA')) return LONGEST_LA;
  return field.length || LONGEST[field.format];
}

/** The standard length of a field whose values all have it, else 0. */
export function fixedLength(field: Field): number {
  return prefixSize(field) === 0 ? field.length : 0;
}

/** The most decimal digits that a B, F, P or U field can hold. */
export function digitsOf(field: Field): number {
  const length = capacity(field);
  if (field.format === 'U') return length;
  if (field.format === 'P') return length * 2 - 1;
  return String((1n << BigInt(length * 8 - (field.format === 'F' ? 1 : 0))) - 1n).length;
}

/** The most occurrences of an MU or PE, by the width of its count. */
export const MOST_OCCURRENCES = { 1: 191, 2: 65_534 } as const;

export const HIGHEST_ISN = 0xffff_fffe;

/** A field on level 1, without options or decimals, unless `more` says otherwise. */
export function newField(name: string, format: Format, length: number, more: Partial<Field> = {}): Field {
  return { kind: 'field', name, level: 1, format, length, options: new Set(), scale: 0, type: 'plain', ...more };
}
