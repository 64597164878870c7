import { ByteSink } from '../byte-sink.js';
import { Fault } from '../fault.js';
import { Cut, Damage, LONGEST_RECORD, type RecordSource } from './cut.js';
import { CUT_OFF } from './cutter.js';

/** Puts records together from their segments. */
export abstract class Joiner implements RecordSource {
  /** The record that is being put together: its segments whole, the parts of them that are data, and its first fault. */
  protected open?: { offset: number; whole: Buffer[]; data: Buffer[]; length: number; fault?: Fault };
  private readonly sink = new ByteSink();
  private cut = new Cut(Buffer.alloc(0));

  constructor(private readonly source: RecordSource) {}

  push(chunk: Buffer, last: boolean): Cut {
    const segments = this.source.push(chunk, last);
    if (!this.open && this.needsNoJoining(segments)) return segments;
    const cut = (this.cut = new Cut(segments.bytes));
    for (let position = 0; position < segments.count && !cut.damage; position++) this.take(segments, position);
    cut.bytes = this.sink.take();
    cut.damage ??= segments.damage;
    if (last && this.open)
      cut.damage ??= new Damage(
        'The file ends before the last segment of this record.',
        CUT_OFF,
        this.open.offset,
        true,
      );
    return cut;
  }

  boundary(): number | undefined {
    return this.open ? undefined : this.source.boundary?.();
  }

  protected abstract needsNoJoining(segments: Cut): boolean;
  protected abstract take(segments: Cut, position: number): void;

  protected append(segments: Cut, position: number, data: Buffer, fault?: Fault): void {
    const open = (this.open ??= { offset: segments.offsets[position], whole: [], data: [], length: 0 });
    open.whole.push(segments.record(position));
    open.data.push(data);
    open.length += data.length;
    open.fault ??= segments.faults.get(position) ?? fault;
    if (open.length > LONGEST_RECORD)
      this.cut.damage = new Damage(
        'The record has more than 128 MiB, which is the limit.',
        'Extract its large objects in another way.',
        open.offset,
      );
  }

  /** A record with a fault keeps its segments whole, for the reject file. */
  protected close(fault?: Fault): void {
    const { open, sink, cut } = this;
    if (!open) return;
    const start = sink.at;
    fault = open.fault ?? fault;
    for (const part of fault ? open.whole : open.data) sink.put(part);
    if (fault) cut.faults.set(cut.count, fault);
    cut.add(start, sink.at, open.offset);
    this.open = undefined;
  }
}

const [WHOLE, FIRST, LAST] = [0, 1, 2];

/** For RECFM=VBS, whose segments say in their RDW where in the record they belong. */
export class SpannedJoiner extends Joiner {
  protected needsNoJoining(segments: Cut): boolean {
    return segments.segments.size === 0;
  }

  protected take(segments: Cut, position: number): void {
    const code = segments.segments.get(position) ?? WHOLE;
    const begins = code === WHOLE || code === FIRST;
    const lacks = (which: string) =>
      new Fault(
        'bad-header',
        `The spanned record has no ${which} segment.`,
        'Part of the file was lost. Transfer it again.',
      );
    if (begins && this.open) this.close(lacks('last').withResponse(231));
    this.append(segments, position, segments.record(position), begins || this.open ? undefined : lacks('first'));
    if (code === WHOLE || code === LAST) this.close();
  }
}

/** For Natural's "ASCII compressed" work files, whose lines have lost their trailing blanks. */
export class FilledLines extends Joiner {
  constructor(
    source: RecordSource,
    private readonly length: number,
    private readonly blank: number,
  ) {
    super(source);
  }

  protected needsNoJoining(): boolean {
    return false;
  }

  protected take(lines: Cut, position: number): void {
    const line = lines.record(position);
    this.append(
      lines,
      position,
      Buffer.concat([line, Buffer.alloc(Math.max(this.length - line.length, 0), this.blank)]),
    );
    this.close();
  }
}
