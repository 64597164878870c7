import { type Codepage, findCodepage } from './codepages/codepage.js';
import { JobError } from './errors.js';
import type { Entry, Fdt, Field } from './fdt.js';

/** How a machine writes values. Its code page also decides the signs of packed and zoned numbers. */
export interface Platform {
  /** Of A fields. */
  readonly codepage: Codepage;
  /** Of W fields. */
  readonly wide: Codepage;
  readonly byteOrder: 'big' | 'little';
  readonly floats: 'ibm' | 'ieee';
  /** Set if the code page is only the default for a mainframe. */
  readonly assumed?: boolean;
}

/**
 * - `compressed`: as mainframe Adabas stores records.
 * - `backup`: as open-systems Adabas stores them.
 * - `decompressed`: each field in FDT order at its standard length.
 * - `located`: decompressed in all but bytes. The values lie where they were found, and only the batch's value index
 *   says where that is. This saves a copy of every record; the planner writes them out before anything that needs bytes.
 */
export type Form = 'compressed' | 'backup' | 'decompressed' | 'located';

/** What the bytes of a batch mean. */
export interface Layout {
  readonly fdt: Fdt;
  readonly form: Form;
  readonly platform: Platform;
  /** The machine that the input came from. Text is ordered, and X'..' is read, as it would be there. */
  readonly origin: Platform;
  /** Bytes of an MU or PE count when decompressed; 2 is MUPEX. */
  readonly counts: 1 | 2;
  /** Whether each NC value has two bytes before it when decompressed, which say if it is null. */
  readonly nullIndicators: boolean;
  /** Whether the records have ISNs. They travel beside the bytes, not in them. */
  readonly isns: boolean;
  /** Whether blanks or zeros may follow the last field, as in a data set of fixed-length records. */
  readonly padded?: boolean;
  /** The names of the route bits, from the lowest, once `route` has set them. */
  readonly routes?: readonly string[];
  readonly extract?: Extract;
  /**
   * Between a join and its reorg: the second input's entries that got new short names, and among them the twin of each key.
   * The last field is then a byte that is 1 if the first input has no record.
   */
  readonly joined?: { readonly shadowed: readonly string[]; readonly keys: ReadonlyMap<string, string> };
  /** Set for an Adabas Vista file. The ISNs of an extreme one repeat from partition to partition. */
  readonly vista?: { readonly maxPartitions: number; readonly extreme: boolean };
  /** The most records that an output is to write. */
  readonly limit?: number;
}

export const REPEATS = ['tables', 'rows', 'columns', 'json'] as const;

/** How `strip` wants the records shown in an extract. */
export interface Extract {
  /** The column of the ISN or the record's number, and how many items precede it. Null has one only if child tables need it. */
  readonly key?: { readonly of: 'ISN' | 'RECORD'; readonly name: string; readonly position: number } | null;
  readonly repeat?: (typeof REPEATS)[number];
  /** The MUs and PEs that have lost occurrences to a filter. In the value index, their first numbers precede them, last first. */
  readonly numbered?: ReadonlySet<string>;
  /** By short name, the most occurrences that an MU or PE has. */
  readonly limits?: ReadonlyMap<string, number>;
}

/** The usual machine for a code page: a mainframe for EBCDIC, and x86 for any other. */
export function platformFor(codepage: Codepage): Platform {
  return codepage.ebcdic
    ? { codepage, wide: findCodepage('utf-16be'), byteOrder: 'big', floats: 'ibm' }
    : { codepage, wide: findCodepage('utf-8'), byteOrder: 'little', floats: 'ieee' };
}

export function hasBlanked({ fields }: Fdt): boolean {
  return fields.some(({ field }) => field.blanksAreEmpty);
}

export function isCompressed(layout: Layout): boolean {
  return layout.form === 'compressed' || layout.form === 'backup';
}

/** Whether a field's values are packed decimal in this layout. Compression packs U fields. */
export function isPacked(field: Field, layout: Layout): boolean {
  return field.format === 'P' || (field.format === 'U' && (isCompressed(layout) || field.storedPacked === true));
}

/** Whether a B, F or G field has its low-order byte first. */
export function isLittleEndian(field: Field, platform: Platform): boolean {
  return platform.byteOrder === 'little' && !field.options.has('HF');
}

export function textCodepage(field: Field, platform: Platform): Codepage {
  return field.format === 'W' ? platform.wide : platform.codepage;
}

/** The layout of the same values once they are reached through the value index alone. */
export function located(layout: Layout): Layout {
  if (hasBlanked(layout.fdt))
    return located({
      ...layout,
      fdt: layout.fdt.map((entry) => (entry.kind === 'field' ? { ...entry, blanksAreEmpty: false } : entry)),
    });
  if (!isCompressed(layout)) return { ...layout, form: 'located' };
  const fdt = layout.fdt.map((entry) =>
    entry.kind === 'field' && entry.format === 'U' ? { ...entry, storedPacked: true } : entry,
  );
  return { ...layout, fdt, form: 'located', nullIndicators: fdt.hasNulls };
}

/** The layout of the records that we build from these values: always with counts, and never padded. */
export function built(layout: Layout, changes: Partial<Layout> = {}): Layout {
  const plain = (entry: Entry): Entry =>
    entry.kind === 'field'
      ? { ...entry, occurs: undefined, storedPacked: false, blanksAreEmpty: false }
      : { ...entry, occurs: undefined };
  const extract = layout.extract && { ...layout.extract, numbered: undefined };
  return { ...located(layout), fdt: layout.fdt.map(plain), form: 'decompressed', padded: false, extract, ...changes };
}

/** For a stage that builds its occurrences anew, and so would forget their numbers. */
export function refuseNumbered({ extract }: Layout): void {
  if (extract?.numbered?.size)
    throw new JobError('This stage cannot follow a strip with occurrence_where. Put it before that.');
}
