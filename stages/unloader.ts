// From the bytes of the inputs to batches of records.
import { Fault, faultOf } from '../adabas/fault.js';
import type { Cut, Damage, RecordSource } from '../adabas/framing/cut.js';
import { Contents, type Opener, openerFor } from '../adabas/input/envelope.js';
import { FdtRecords } from '../adabas/input/fdt-records.js';
import type { Reading } from '../adabas/input/reading.js';
import { recordSourceFor } from '../adabas/input/record-source.js';
import { Notes } from '../adabas/notes.js';
import { NumberSet } from '../adabas/number-set.js';
import { partitionAt, vistaIsn } from '../adabas/vista.js';
import { batchSizer, sourceOf } from './batch-size.js';
import { sign } from './batch-transform.js';
import { type Batch, batchOf, reject, select } from './batch.js';
import { release } from './release.js';

/** An RDW, a length and an ISN. */
const LEAST_RECORD = 10;

export class Unloader {
  /** Records so far, through all inputs. */
  count = 0;
  /** Set once the input cannot be followed any further. */
  damage?: Damage;
  private source: RecordSource;
  /** Records that the job says are the FDT's, and that are still to come in this input. */
  private toSkip = 0;
  private readonly sizeOf: (cut: Cut) => number;
  private readonly open: Opener;
  private readonly contents = new Contents();
  private readonly swallowed = new Contents();
  private readonly fdtRecords?: FdtRecords;
  private readonly known: Buffer[] = [];
  /** A 1 at the length of each of those, taken modulo 65,536. */
  private readonly fdtLengths = new Uint8Array(0x1_0000);
  private withEntries = 0;
  private readonly notes = new Notes();
  private readonly skippedFdt = this.notes.counter('skipped', "Records that hold the unload's FDT.");
  private readonly skippedEntries = this.notes.counter(
    'skipped',
    'Sets of descriptor entries, one for each record that has them.',
  );

  /** The position of the input at hand. */
  private file: number;
  private readonly seen?: NumberSet;
  private readonly collided = this.notes.counter('suspect', 'Records whose ISN an earlier one has.');

  /** `from` is the file of the first chunk, where in it that begins, and the records before. */
  constructor(
    private readonly reading: Reading,
    private readonly from = { file: 0, start: 0, before: 0 },
    watchIsns = false,
  ) {
    this.file = from.file;
    if (watchIsns && reading.layout.isns) this.seen = new NumberSet();
    this.sizeOf = batchSizer(reading.layout);
    this.open = openerFor(reading);
    this.source = this.nextInput();
    this.count = from.before;
    if (from.start > 0) this.toSkip = 0;
    if (reading.kind !== 'compressed' || reading.replay) return;
    this.fdtRecords = new FdtRecords(reading.layout, this.open);
    this.known = [...reading.preamble.records];
    for (const { length } of this.known) this.fdtLengths[length & 0xffff] = 1;
  }

  /** `last` ends one input, and the next chunk begins another. The chunk is given away, and no two batches share their bytes. */
  *push(chunk: Buffer, last: boolean): Generator<Batch> {
    const cut = this.source.push(chunk, last);
    const size = this.sizeOf(cut);
    for (let first = 0; first < cut.count; first += size)
      yield this.batch(cut, first, Math.min(cut.count, first + size));
    this.damage = cut.damage;
    // What was copied is not needed any more.
    if (cut.copied) release(size < cut.count ? [chunk, cut.bytes] : [chunk]);
    if (last) [this.source, this.file] = [this.nextInput(), this.file + 1];
  }

  /** Where in the input at hand a shard could begin. */
  boundary(): number | undefined {
    return this.toSkip > 0 ? undefined : this.source.boundary?.();
  }

  private nextInput(): RecordSource {
    const { reading } = this;
    this.toSkip = reading.kind === 'compressed' && reading.preamble.stated ? reading.preamble.records.length : 0;
    return recordSourceFor(reading);
  }

  private batch(cut: Cut, from: number, to: number): Batch {
    const source = sourceOf(cut, from, to);
    source.files.fill(this.file);
    const { start } = this.from;
    const { offsets } = source;
    offsets.set(cut.offsets.subarray(from, to));
    if (start > 0) for (let row = 0; row < offsets.length; row++) offsets[row] += start;

    const batch = batchOf(source);
    const before = this.count;
    const plain = cut.faults.size === 0 && !cut.numbers && !this.reading.partitions && !this.seen;
    const dropped = new Set<number>();
    for (let row = 0; row < batch.count; row++) {
      if (plain && this.toSkip === 0 && (row = this.usualRecords(batch, row)) === batch.count) break;
      if (!this.anyRecord(batch, row, cut, from + row)) dropped.add(row);
    }
    batch.tally.read = this.count - before;
    this.skippedEntries(this.withEntries);
    this.withEntries = 0;
    sign(batch.tally, 'unload', this.notes);
    return dropped.size === 0
      ? batch
      : select(
          batch,
          batch.rows.filter((row) => !dropped.has(row)),
        );
  }

  /** Opens records from this row on, and answers the first that needs a closer look. */
  private usualRecords({ bytes, count, starts, ends, isns, numbers, source }: Batch, first: number): number {
    const { contents, open, fdtLengths } = this;
    const { starts: outerStarts, ends: outerEnds } = source;
    const before = this.count - first;
    let row = first;
    for (; row < count; row++) {
      const start = outerStarts[row];
      const end = outerEnds[row];
      if (open(bytes, start, end, contents) || contents.end < end || fdtLengths[(end - start) & 0xffff]) break;
      starts[row] = contents.start;
      ends[row] = end;
      isns[row] = contents.isn;
      numbers[row] = before + row + 1;
    }
    this.count = before + row;
    return row;
  }

  /** Answers whether the record stays in the batch. */
  private anyRecord(batch: Batch, row: number, cut: Cut, position: number): boolean {
    const { bytes, source } = batch;
    const { contents } = this;
    const [start, end] = [source.starts[row], source.ends[row]];
    const unjoined = cut.faults.size > 0 ? cut.faults.get(position) : undefined;
    let fault = unjoined ?? this.open(bytes, start, end, contents);
    if (this.fdtRecords && this.isFdt(bytes, start, end, fault)) {
      fault = this.lengthened(bytes, start, end);
      if (!fault) return (this.skippedFdt(), false);
      contents.isn = 0;
    }
    if (!fault && contents.end < end) {
      fault = this.shortened(bytes, end) ?? this.lengthened(bytes, contents.end, end);
      if (!fault) this.withEntries++;
    }
    batch.starts[row] = contents.start;
    batch.ends[row] = contents.end;
    source.isns[row] = unjoined ? 0 : contents.isn;
    this.count++;
    if (cut.files) source.files[row] = cut.files[position];
    if (this.reading.partitions || this.seen) fault ??= this.placeIsn(batch, row);
    source.numbers[row] = cut.numbers ? cut.numbers[position] : this.count;
    if (fault) reject(batch, row, fault);
    return !fault;
  }

  /** Gives a record its Vista ISN, or sees whether it shares its own with another input's. */
  private placeIsn({ source, tally }: Batch, row: number): Fault | undefined {
    const { partitions, layout } = this.reading;
    const isn = source.isns[row];
    if (this.seen && !this.seen.add(isn)) {
      this.collided();
      tally.warnings ??= {
        isns: `The inputs share ISNs, first ${isn}, so the ISN is no key of their records. If they are Vista partitions, set input.vista. Otherwise give them new ISNs with reorg.`,
      };
    }
    const { vista } = layout;
    if (!partitions || !vista) return undefined;
    return faultOf(
      () => (source.isns[row] = vistaIsn(partitionAt(partitions, source.files[row]), isn, vista.maxPartitions)),
    );
  }

  private isFdt(bytes: Buffer, start: number, end: number, fault: Fault | undefined): boolean {
    const { known } = this;
    let suspect = this.toSkip > 0 || fault !== undefined;
    for (let i = 0; i < known.length && !suspect; i++) suspect = known[i].length === end - start;
    if (!suspect) return false;
    const record = bytes.subarray(start, end);
    if (this.toSkip > 0) this.toSkip--;
    else if (!this.fdtRecords?.repeats(record, known)) return false;
    return true;
  }

  /** An RDW that was damaged to more would turn the next records into descriptor entries or a part of the FDT, and lose them. */
  private lengthened(bytes: Buffer, from: number, end: number): Fault | undefined {
    const { swallowed } = this;
    for (let at = from; at + LEAST_RECORD + 2 <= end; at++) {
      if (bytes[at + 2] !== 0 || bytes[at + 3] !== 0) continue;
      const next = at + bytes.readUInt16BE(at);
      if ((at > from && next !== end) || next < at + LEAST_RECORD || this.open(bytes, at + 4, next, swallowed))
        continue;
      if (next > end ? swallowed.end === next : this.fdtRecords?.parses(bytes, swallowed.start, swallowed.end))
        return new Fault(
          'bad-length',
          `The record's length is too great: it takes in the record with ISN ${swallowed.isn}.`,
          'Transfer the file again.',
        );
    }
    return undefined;
  }

  /** A length that was damaged to less would turn the record's last fields into descriptor entries, and lose them. */
  private shortened(bytes: Buffer, end: number): Fault | undefined {
    const { reading, contents } = this;
    if (
      reading.kind !== 'compressed' ||
      !reading.preamble.short ||
      !this.fdtRecords?.parses(bytes, contents.start, end)
    )
      return undefined;
    return new Fault(
      'bad-length',
      `The record's length leaves out its last ${end - contents.end} bytes, which are fields and not descriptor entries.`,
    );
  }
}
