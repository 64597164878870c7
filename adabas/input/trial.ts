// Tries one reading on a file's first records.
import { Fault, faultOf } from '../fault.js';
import { MOST_OCCURRENCES, SLOT_SIZE } from '../fdt.js';
import type { Cut, Damage } from '../framing/cut.js';
import type { Layout } from '../layout.js';
import { Notes } from '../notes.js';
import { scannerFor } from '../records/scanner-for.js';
import type { Scanner } from '../records/scanner.js';
import { ValueIndex } from '../records/value-index.js';
import { Contents, openerFor } from './envelope.js';
import { FdtRecords } from './fdt-records.js';
import type { FramedReading } from './reading.js';

export const SAMPLE_SIZE = 200;

export interface Trial {
  /** With what the records showed: the preamble, and counts that need two bytes. */
  readonly reading: FramedReading;
  readonly records: number;
  /** Records whose header is in order. */
  readonly opened: number;
  /** Records whose fields fill them exactly. */
  readonly fitting: number;
  /** Those of them whose values are all valid. */
  readonly clean: number;
  /** Those of them without descriptor entries. */
  readonly bare: number;
  /** Whether the records before the data show the FDT's names. */
  readonly recognised: boolean;
  /** `progress` is the share of that record that was read before the fault. */
  readonly firstFault?: { fault: Fault; number: number; offset: number; record: Buffer; progress: number };
  readonly lastClean?: Buffer;
  readonly damage?: Damage;
}

/** Whether this reading finds a sound record in these bytes. */
export function reads(reading: FramedReading, record: Buffer): boolean {
  const contents = new Contents();
  if (openerFor(reading)(record, 0, record.length, contents)) return false;
  const scanner = scannerFor(reading.layout, { notes: new Notes(), truncate: true });
  return !faultOfScan(scanner, record, contents, new ValueIndex());
}

function faultOfScan(scanner: Scanner, record: Buffer, { start, end }: Contents, index: ValueIndex): Fault | undefined {
  index.size = 0;
  const fault = faultOf(() => scanner.scan(record, start, end, index));
  return fault?.code === 'lob-reference' ? undefined : fault;
}

/** `stated` is the number of leading records, if the job gives it. */
export function tryReading(reading: FramedReading, cut: Cut, stated?: number): Trial {
  const { layout } = reading;
  const open = openerFor(reading);
  const all = Array.from({ length: Math.min(cut.count, SAMPLE_SIZE) }, (_, position) => cut.record(position));
  const fdtRecords = reading.kind === 'compressed' ? new FdtRecords(layout, open) : undefined;
  const leading =
    stated === undefined
      ? (fdtRecords?.leading(all) ?? { count: 0, recognised: false })
      : { count: stated, recognised: true };
  const preamble = all.slice(0, leading.count).map((record) => Buffer.from(record));

  const [structure, values] = [true, false].map((structureOnly) =>
    scannerFor(layout, { notes: new Notes(), structureOnly, truncate: true }),
  );
  const [contents, index] = [new Contents(), new ValueIndex()];
  const counts = { records: 0, opened: 0, fitting: 0, clean: 0, bare: 0 };
  let firstFault: Trial['firstFault'];
  let mupex = false;
  let lastClean: Buffer | undefined;
  const faultIn = (scanner: Scanner, record: Buffer) => faultOfScan(scanner, record, contents, index);

  all.forEach((record, position) => {
    if (position < leading.count || (preamble.length > 0 && fdtRecords?.repeats(record, preamble))) return;
    counts.records++;
    const unopened = cut.faults.get(position) ?? open(record, 0, record.length, contents);
    const misfit = unopened ?? faultIn(structure, record);
    if (!misfit && index.size > 0) mupex ||= hasLongCount(layout, index.slots);
    const fault = misfit ?? faultIn(values, record);
    if (!unopened) counts.opened++;
    if (!misfit) counts.fitting++;
    if (!misfit && contents.end === record.length) counts.bare++;
    if (!fault) [counts.clean, lastClean] = [counts.clean + 1, record];
    else
      firstFault ??= {
        fault,
        number: counts.records,
        offset: cut.offsets[position],
        record,
        progress: unopened ? 0 : structure.at / (record.length + 1),
      };
  });

  const learnt: FramedReading =
    reading.kind === 'decompressed'
      ? reading
      : {
          ...reading,
          layout: mupex ? { ...layout, counts: 2 } : layout,
          preamble: { records: preamble, stated: stated !== undefined, short: counts.bare * 2 > counts.fitting },
        };
  return {
    ...counts,
    reading: learnt,
    recognised: leading.recognised,
    firstFault,
    lastClean,
    damage: cut.count < SAMPLE_SIZE ? cut.damage : undefined,
  };
}

/** Whether the record whose frame is at 0 has more occurrences than a file without MUPEX can. */
function hasLongCount({ fdt }: Layout, slots: Int32Array): boolean {
  const isLong = (slot: number) => slots[slot + 1] > MOST_OCCURRENCES[1];
  return fdt.items.some((item) => {
    if (item.kind === 'field') return item.multiple && isLong(item.slot);
    const frames = Array.from(
      { length: slots[item.slot + 1] },
      (_, n) => slots[item.slot] + n * item.members.length * SLOT_SIZE,
    );
    return (
      isLong(item.slot) ||
      frames.some((frame) => item.members.some((member) => member.multiple && isLong(frame + member.slot)))
    );
  });
}
