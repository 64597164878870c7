// Turns the columns of tables into ops for kernel/write.ts. They hold numbers only; names are in a region of their own.
import type { Codepage } from '../../adabas/codepages/codepage.js';
import { columnName, entryOf, type Field, type FieldItem, type Item, SLOT_SIZE } from '../../adabas/fdt.js';
import { isLittleEndian, isPacked, type Layout, textCodepage } from '../../adabas/layout.js';
import { isBareInJson, kindOf } from '../../adabas/values/codec.js';
import { LONGEST_BEFORE, OpKind, USUAL_VALUE } from '../../kernel/contract.js';
import type { Showing } from '../formats/shown.js';
import { type Column, Level, levelOf, type Table } from '../formats/tables.js';
import { hasAlphabet, type Spelling } from './alphabet.js';
import { emptiness, type Struct } from './structs.js';

// prettier-ignore
export const OP = [
  'kind', 'before', 'beforeLength', 'level', 'slot', 'width', 'padded', 'least', 'quoted', 'emptyIsNull',
  'absent', 'absentLength', 'empty', 'emptyLength', 'alphabet', 'blank', 'scale', 'calendar', 'little', 'signedLength',
  'inner', 'body', 'size', 'separator', 'outer', 'numbered', 'file',
] as const;

/** `item` is set if it writes a field's value, and `alone` if its table has no other column. */
export type Op = Struct<(typeof OP)[number]> & { item?: FieldItem; alone?: boolean };

const CALENDARS: readonly string[] = ['plain', 'natural-date', 'natural-time', 'date', 'datetime'];
const BYTES_A_NUMBER = 4;

/** How a row looks. */
export interface Shape extends Spelling {
  /** Whether all text is in quotes, as in JSON, and numbers that JSON cannot hold exactly. */
  readonly json: boolean;
  /** A whole value. `alone` is set in a table of one column. */
  show(text: string | null, field: Field, alone: boolean): string;
  /** What precedes a column's value. */
  before(name: string, position: number): string;
  readonly end: string;
  readonly decimalMark: string;
}

/** Where the kernel finds what the ops refer to. */
export interface Regions {
  text(bytes: Buffer): number;
  alphabet(page: Codepage): number;
}

export class Program {
  readonly ops: Op[] = [];
  /** The most bytes that a row's fixed text and usual values take. */
  usual = 0;
  private alone = false;
  /** Fixed text that the next op is to write first. */
  private pending = '';

  constructor(
    tables: readonly Table[],
    private readonly how: Showing,
    private readonly shape: Shape,
    private readonly regions: Regions,
  ) {
    // The tables of one periodic group share the loop over its occurrences.
    for (const group of new Set(tables.map((table) => table.group))) {
      const own = tables.filter((table) => table.group === group);
      const all = () => own.forEach((table) => this.table(table, tables.indexOf(table) + 1));
      if (group) this.loop(group, { outer: own[0].outer }, all);
      else all();
    }
  }

  private table({ list, outer, columns }: Table, file: number): void {
    const first = this.ops.length;
    this.alone = columns.length === 1;
    const row = () => {
      columns.forEach((column, position) => this.column(column, position));
      this.pending += this.shape.end;
      this.add({ kind: OpKind.EndOfRow, file });
    };
    if (list) this.loop(list, { outer }, row);
    else row();
    const sizes = this.ops.slice(first).map((op) => Number(op.beforeLength) + USUAL_VALUE + Number(op.scale ?? 0));
    this.usual = Math.max(
      this.usual,
      sizes.reduce((a, b) => a + b, 2 * USUAL_VALUE),
    );
  }

  private column(column: Column, position: number): void {
    this.pending += this.shape.before(column.name, position);
    if (column.kind === 'value') this.value(column.item);
    else if (column.kind === 'nested') this.nested(column.item);
    else if (column.kind === 'index')
      this.add({ kind: OpKind.Index, level: column.level, ...word('absent', this.shape.json ? 'null' : '') });
    else this.add({ kind: OpKind.Key });
  }

  /** An MU or PE as a JSON array. */
  private nested(item: Item): void {
    if (item.kind === 'field' && !item.multiple) return this.value(item);
    this.pending += '[';
    this.loop(item, { separator: ','.charCodeAt(0) }, () => {
      if (item.kind === 'field') this.value(item);
      else {
        item.members.forEach((member, position) => {
          this.pending += this.shape.before(columnName(member.field), position);
          this.nested(member);
        });
        this.pending += '}';
      }
      this.add({ kind: OpKind.EndOfRow });
    });
    this.pending += ']';
  }

  private loop(item: Item, options: Op, body: () => void): void {
    const [level, inner] =
      item.kind === 'periodic'
        ? [Level.Record, Level.Occurrence]
        : [item.parent ? Level.Occurrence : Level.Record, Level.Value];
    const size = (item.kind === 'field' ? 1 : item.members.length) * SLOT_SIZE * BYTES_A_NUMBER;
    const numbered = this.how.layout.extract?.numbered?.has(entryOf(item).name);
    const op = this.add({
      ...options,
      kind: OpKind.Loop,
      level,
      inner,
      slot: item.slot * BYTES_A_NUMBER,
      size,
      numbered,
    });
    const first = this.ops.length;
    body();
    op.body = this.ops.length - first;
  }

  private value(item: FieldItem): void {
    const { field } = item;
    const { layout, emptyIsNull } = this.how;
    const stored = storedAs(field, layout, this.regions);
    const empty = this.shape.show('', field, this.alone);
    const nullIfEmpty = emptyIsNull && field.options.has('NU') && stored.kind !== OpKind.General;
    this.add({
      ...stored,
      ...word('absent', this.shape.show(null, field, this.alone)),
      ...word('empty', empty),
      item,
      alone: this.alone,
      level: levelOf(item),
      slot: item.multiple ? 0 : item.slot * BYTES_A_NUMBER,
      quoted: this.shape.json && !isBareInJson(field),
      emptyIsNull: nullIfEmpty,
      least: nullIfEmpty || (empty !== '' && !this.shape.json),
    });
  }

  private add(op: Op): Op {
    let text = Buffer.from(this.pending);
    this.pending = '';
    for (; text.length > LONGEST_BEFORE; text = text.subarray(LONGEST_BEFORE))
      this.ops.push({ kind: OpKind.Fixed, before: this.regions.text(text), beforeLength: LONGEST_BEFORE });
    this.ops.push({ ...op, before: this.regions.text(text), beforeLength: text.length });
    return this.ops[this.ops.length - 1];
  }
}

function word(name: 'absent' | 'empty', text: string): Op {
  return { [name]: Buffer.from(text.padEnd(4)).readInt32LE(), [`${name}Length`]: text.length };
}

/** The part of an op that says how a field's values are stored. */
export function storedAs(field: Field, layout: Layout, regions: Pick<Regions, 'alphabet'>): Op {
  const page = textCodepage(field, layout.platform);
  const kind = opKindOf(field, layout, page);
  return {
    ...emptiness(field, layout),
    kind,
    alphabet: kind === OpKind.Text ? regions.alphabet(page) : 0,
    blank: field.options.has('NB') ? -1 : page.blank[0],
    scale: field.scale,
    calendar: CALENDARS.indexOf(field.type),
    little: isLittleEndian(field, layout.platform),
    signedLength: field.format === 'F' ? field.length : 0,
  };
}

function opKindOf(field: Field, layout: Layout, page: Codepage): OpKind {
  const kind = kindOf(field);
  if (kind === 'text') return hasAlphabet(page) ? OpKind.Text : OpKind.General;
  if ((kind !== 'decimal' && kind !== 'date') || !CALENDARS.includes(field.type)) return OpKind.General;
  if (isPacked(field, layout)) return OpKind.Packed;
  return field.format === 'U' ? OpKind.Zoned : field.length > 0 && field.length <= 8 ? OpKind.Binary : OpKind.General;
}
