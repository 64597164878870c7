// A fields that programs redefine as parts. Adabas sees only text in them, so its own conversion destroys numeric parts.
import { JobError } from '../errors.js';
import { Fault } from '../fault.js';
import { describe, type FieldItem, fixedLength, isText, type Part } from '../fdt.js';
import type { Layout } from '../layout.js';
import { showBytes } from '../phrases.js';
import { type Cursor, NULL } from '../records/value-index.js';
import { codecFor, kindOf, quoted } from './codec.js';
import { formatDecimal, parseDecimal, rescale } from './decimal.js';
import { checkPacked, checkZoned } from './integers.js';

/** One value of an overlaid field, padded to its full length. An empty field has no parts. */
export interface Overlaid {
  readonly bytes: Buffer;
  readonly parts: readonly Part[];
}

/** `occurrence` is the frame that holds the field, if it is in a periodic group. */
export type OverlayReader = (cursor: Cursor, occurrence: number, start: number, length: number) => Overlaid;

export function overlayReader(item: FieldItem, layout: Layout): OverlayReader {
  const choose = caseChooser(item, layout);
  const [blank] = layout.platform.codepage.blank;
  return (cursor, occurrence, start, length) => {
    const stored = cursor.bytes.subarray(start, start + Math.max(length, 0));
    if (stored.every((byte) => byte === blank)) return { bytes: stored, parts: [] };
    const parts = choose(cursor, occurrence);
    const last = parts[parts.length - 1];
    const end = last.field.length ? last.offset + last.field.length : Math.max(last.offset, length);
    const rest = stored.subarray(end);
    if (rest.some((byte) => byte !== blank)) {
      throw new Fault(
        'no-overlay',
        `After the last part the field has ${showBytes(rest)}.`,
        'Add a part for these bytes in input.fields.',
      );
    }
    // Compression may have taken the end of a binary part for trailing blanks.
    const bytes = Buffer.alloc(Math.max(end, fixedLength(item.field)), blank);
    stored.copy(bytes);
    return { bytes, parts };
  };
}

/** The length of a part's checked value; NULL for a packed or zoned part that holds blanks because it was never set. */
export function partLength({ field, offset }: Part, bytes: Buffer, layout: Layout): number {
  const length = field.length || bytes.length - offset;
  if (isText(field) || !'PU'.includes(field.format)) return length;
  const { blank, ebcdic } = layout.platform.codepage;
  if (bytes.subarray(offset, offset + length).every((byte) => byte === blank[0])) return NULL;
  try {
    if (field.format === 'P') checkPacked(bytes, offset, length);
    else checkZoned(bytes, offset, length, ebcdic);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    throw new Fault(
      error.code,
      `Part ${field.name}: ${error.message}`,
      'Check the parts in input.fields against the program that writes them.',
    );
  }
  return length;
}

/** The field whose value chooses among an overlay's cases. */
export function selectorOf({ field, parent }: FieldItem, layout: Layout): FieldItem | undefined {
  const name = field.overlay?.by;
  if (name === undefined) return undefined;
  const selector = layout.fdt.fields.find((item) => item.field.name === name);
  if (selector && !selector.multiple && !selector.field.overlay && (!selector.parent || selector.parent === parent))
    return selector;
  throw new JobError(
    `The parts of ${describe(field)} are chosen by ${name}, which must be a single field without parts, on its own or in the same periodic group.`,
  );
}

function caseChooser(item: FieldItem, layout: Layout): (cursor: Cursor, occurrence: number) => readonly Part[] {
  const cases = item.field.overlay?.cases ?? [];
  const selector = selectorOf(item, layout);
  if (!selector) return () => cases[0].parts;
  const { field } = selector;
  const { read } = codecFor(field, layout);
  const shown = (when: string) => {
    const number = kindOf(field) === 'decimal' && parseDecimal(when);
    return number ? formatDecimal({ units: rescale(number, field.scale).units, scale: field.scale }) : when.trimEnd();
  };
  const byValue = new Map(cases.map(({ when, parts }) => [when === undefined ? undefined : shown(when), parts]));
  return ({ bytes, slots, frame }, occurrence) => {
    const slot = (selector.parent ? occurrence : frame) + selector.slot;
    const value = (slots[slot + 1] === NULL ? null : read(bytes, slots[slot], slots[slot + 1])) ?? '';
    const parts = byValue.get(value) ?? byValue.get(undefined);
    if (parts) return parts;
    throw new Fault(
      'no-overlay',
      `${describe(field)} is ${quoted(value)}, and no case gives the parts for that.`,
      'Add the case, or otherwise, in input.fields.',
    );
  };
}
