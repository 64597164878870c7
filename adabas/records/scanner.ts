// What the scanners of all record forms share: the plan of a record's fields, and the walk over them.
import { Fault, locate, WRONG_FDT } from '../fault.js';
import {
  capacity,
  type Entry,
  entryOf,
  type Field,
  fixedLength,
  isText,
  type Item,
  prefixSize,
  SLOT_SIZE,
} from '../fdt.js';
import { isPacked, type Layout } from '../layout.js';
import type { Notes } from '../notes.js';
import { emptyTest } from '../values/empty.js';
import type { Reader } from '../values/integers.js';
import type { ValueIndex } from './value-index.js';

export interface ScanOptions {
  readonly notes: Notes;
  /** Check these fields' values alone, and stop after the last of them. The other slots are then not to be read. */
  readonly only?: ReadonlySet<Entry>;
  /** Walk the whole record, but check no value. */
  readonly structureOnly?: boolean;
  /** Cut A and W values that are stored longer than their fields. */
  readonly truncate?: boolean;
}

export enum Shape {
  Single,
  Multiple,
  Periodic,
}

export enum Check {
  None,
  Packed,
  Zoned,
}

/** What a scanner needs to know of an item, in one shape for all, which keeps the hot loops fast. */
export class Step {
  readonly entry: Entry;
  readonly slot: number;
  readonly shape: Shape;
  readonly members: readonly Step[] = [];
  readonly wanted: boolean;
  readonly checked: boolean = false;
  readonly check: Check = Check.None;
  /** Bytes of a decompressed value, or 0 if `prefix` bytes give its length. */
  readonly length: number = 0;
  readonly prefix: number = 0;
  readonly capacity: number = 0;
  readonly fixedStorage: boolean = false;
  readonly zoned: boolean = false;
  /** Compressed, a single value whose length byte is at most this needs no further thought. */
  readonly usualLength: number = 0;
  readonly nullable: boolean = false;
  /** NU; for a periodic group, all its members. */
  readonly suppressed: boolean;
  /** Whether an empty-field counter can stand for it. */
  readonly skippable: boolean = true;
  readonly occurs: number;
  readonly blanked?: () => void = undefined;
  readonly isEmpty: Reader<boolean> = () => true;

  constructor(item: Item, layout: Layout, options: ScanOptions) {
    const { only } = options;
    this.entry = entryOf(item);
    this.slot = item.slot;
    this.occurs = this.entry.occurs ?? 0;
    if (item.kind === 'periodic') {
      this.shape = Shape.Periodic;
      this.members = item.members.map((member) => new Step(member, layout, options));
      this.suppressed = this.members.every((member) => member.suppressed);
      this.wanted = !only || only.has(this.entry) || this.members.some((member) => member.wanted);
      return;
    }
    const { field } = item;
    this.shape = item.multiple ? Shape.Multiple : Shape.Single;
    this.wanted = !only || only.has(field);
    this.checked = this.wanted && !options.structureOnly;
    if (this.checked)
      this.check = isPacked(field, layout) ? Check.Packed : field.format === 'U' ? Check.Zoned : Check.None;
    this.length = fixedLength(field);
    this.prefix = prefixSize(field);
    this.capacity = capacity(field);
    this.fixedStorage = field.options.has('FI');
    this.zoned = field.format === 'U';
    if (field.blanksAreEmpty)
      this.blanked = options.notes.counter('replaced', 'A number that was all blanks was read as empty.', field);
    const usual =
      !this.blanked &&
      !item.multiple &&
      !this.fixedStorage &&
      this.prefix !== 4 &&
      (layout.form !== 'backup' || !'FG'.includes(field.format));
    if (usual) this.usualLength = Math.min(this.zoned ? (this.capacity + 1) >> 1 : this.capacity, 126) + 1;
    this.nullable = field.options.has('NC');
    this.suppressed = field.options.has('NU');
    this.skippable = this.suppressed || this.nullable || item.multiple;
    this.isEmpty = emptyTest(field, layout);
  }

  get field(): Field {
    return this.entry as Field;
  }

  get isText(): boolean {
    return isText(this.field);
  }
}

/** Checks records and notes where their values lie. */
export abstract class Scanner {
  protected bytes: Buffer = Buffer.alloc(0);
  protected index!: ValueIndex;
  protected end = 0;
  /** The next byte to read; after a scan, the first that the fields did not take. */
  at = 0;
  protected readonly steps: readonly Step[];
  protected readonly whole: boolean;

  constructor(
    protected readonly layout: Layout,
    protected readonly options: ScanOptions,
  ) {
    const steps = layout.fdt.items.map((item) => new Step(item, layout, options));
    this.steps = steps.slice(0, steps.findLastIndex((step) => step.wanted) + 1);
    this.whole = !options.only;
  }

  /** Adds the record's frame to the index and answers its position, or throws a Fault. */
  scan(bytes: Buffer, start: number, end: number, index: ValueIndex): number {
    this.bytes = bytes;
    this.at = start;
    this.end = end;
    this.index = index;
    const frame = index.reserve(this.layout.fdt.items.length * SLOT_SIZE);
    try {
      this.record(frame);
    } catch (error) {
      index.size = frame;
      throw error;
    }
    return frame;
  }

  protected abstract record(frame: number): void;
  protected abstract fields(steps: readonly Step[], frame: number): void;
  protected abstract value(step: Step, slot: number): void;

  /** Reads `count` values of an MU or occurrences of a PE. */
  protected repetitions(step: Step, slot: number, count: number): void {
    const periodic = step.shape === Shape.Periodic;
    const size = periodic ? step.members.length * SLOT_SIZE : SLOT_SIZE;
    const first = this.index.reserve(count * size);
    // For `anatomy`, which shows what was read before a fault.
    this.index.set(slot, first, count);
    let position = 0;
    try {
      if (periodic) for (; position < count; position++) this.occurrence(step, first + position * size);
      else for (; position < count; position++) this.value(step, first + position * size);
    } catch (error) {
      throw locate(error, step.entry, position);
    }
    // DECOMPRESS writes one empty occurrence for none, and MU(n) and PE(n) fill up with empty ones. NU makes both vanish.
    if (step.suppressed && (count === 1 || step.occurs > 0)) {
      while (count > 0 && this.isEmpty(step, first + (count - 1) * size)) count--;
    }
    this.index.set(slot, first, count);
  }

  protected occurrence(step: Step, frame: number): void {
    this.fields(step.members, frame);
  }

  /** Whether the value is blanks that the job wants read as empty. It is then set so. */
  protected isBlanked({ blanked }: Step, slot: number, start: number, length: number): boolean {
    const [blank] = this.layout.platform.codepage.blank;
    if (!blanked || length === 0 || this.bytes.subarray(start, start + length).some((byte) => byte !== blank))
      return false;
    blanked();
    this.index.set(slot, start, 0);
    return true;
  }

  private isEmpty(step: Step, position: number): boolean {
    const { slots } = this.index;
    if (step.shape !== Shape.Periodic) return step.isEmpty(this.bytes, slots[position], slots[position + 1]);
    for (const member of step.members) {
      const slot = position + member.slot;
      if (member.shape === Shape.Multiple ? slots[slot + 1] > 0 : !this.isEmpty(member, slot)) return false;
    }
    return true;
  }

  protected tooShort(needed: number): Fault {
    const left = this.end - this.at;
    const message = `The record ends too soon: it has ${left} of the ${needed} bytes that are needed here.`;
    return new Fault('record-too-short', message, WRONG_FDT).withResponse(231);
  }
}

/** For a large object whose bytes are not in the record. */
export function lobReference(what: string): Fault {
  return new Fault(
    'lob-reference',
    what,
    'Ask for the output of ADACMP DECOMPRESS with LOBVALUES=YES and HEADER=YES, which holds the values themselves.',
  );
}
