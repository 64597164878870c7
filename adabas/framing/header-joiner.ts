import { Fault } from '../fault.js';
import { showBytes, showNumber } from '../phrases.js';
import type { Cut, RecordSource } from './cut.js';
import { Joiner } from './joiner.js';
import {
  buildHeader,
  CONTINUED,
  ENDED,
  HEADER_SIZE,
  type HeaderOffsets,
  kindOfHeader,
  readHeaderField,
} from './segment-headers.js';

const CHECK_OFFSETS =
  'The offsets inside these headers are unpublished. If every record fails so, take them from the ADAH and ADAC members of your Adabas source library and set input.header_offsets.';

/** Joins the segments of HEADER=YES, with the checks of ADACMP's response codes 231, 233 and 234. */
export class HeaderJoiner extends Joiner {
  private total = 0;

  constructor(
    source: RecordSource,
    private readonly offsets: HeaderOffsets,
    private readonly longest: number,
  ) {
    super(source);
  }

  protected needsNoJoining(): boolean {
    return false;
  }

  protected take(segments: Cut, position: number): void {
    const segment = segments.record(position);
    const kind = kindOfHeader(segment);
    if (kind === 'ADAH' && this.open)
      this.close(bad(234, 1, 'The next segment begins with ADAH, although this record is to be continued.'));
    const whole = segment.length >= HEADER_SIZE;
    const read = (name: keyof HeaderOffsets) => (whole ? readHeaderField(segment, 0, this.offsets[name]) : 0);
    if (!this.open) this.total = read('total');
    const fault = whole
      ? this.check(segment, read)
      : new Fault('record-too-short', `The segment has ${segment.length} bytes, too few for its header.`).withResponse(
          231,
        );
    this.append(segments, position, segment.subarray(HEADER_SIZE, HEADER_SIZE + read('payload_length')), fault);
    if (read('indicator') !== CONTINUED) this.close(this.checkTotal());
  }

  private check(segment: Buffer, read: (name: keyof HeaderOffsets) => number): Fault | undefined {
    const { open } = this;
    const [kind, code] = open ? (['ADAC', 234] as const) : (['ADAH', 233] as const);
    const unlike = (subcode: number, what: string) =>
      bad(code, subcode, `The ${kind} header ${showBytes(segment, 0, HEADER_SIZE)} ${what}.`, CHECK_OFFSETS);
    const [indicator, payload] = [read('indicator'), read('payload_length')];
    const length = (open?.length ?? 0) + payload;
    const own = open ? { sequence: read('sequence'), offset: read('offset') } : { total: this.total };

    if (kindOfHeader(segment) !== kind)
      return bad(code, 1, `The segment begins with ${showBytes(segment, 0, 4)} and not with ${kind}.`);
    if (read('header_length') !== HEADER_SIZE) return unlike(2, `does not give its length as ${HEADER_SIZE}`);
    if (indicator !== CONTINUED && indicator !== ENDED) return unlike(3, 'has neither C nor E as its indicator');
    const expected = buildHeader(kind, { indicator, payload_length: payload, ...own }, this.offsets);
    if (!expected.equals(segment.subarray(0, HEADER_SIZE))) return unlike(4, 'has reserved bytes that are not zero');
    if (payload > segment.length - HEADER_SIZE)
      return unlike(
        5,
        `gives ${showNumber(payload)} bytes of data, and ${showNumber(segment.length - HEADER_SIZE)} follow`,
      );
    if (open && own.sequence !== open.whole.length)
      return unlike(6, `has the sequence number ${own.sequence} and not ${open.whole.length}`);
    if (open && own.offset !== open.length) return unlike(7, `has the offset ${own.offset} and not ${open.length}`);
    if (this.total > 0 && length > this.total)
      return unlike(
        open ? 8 : 5,
        `brings the record to ${showNumber(length)} bytes, above its total of ${showNumber(this.total)}`,
      );
    if (Math.max(length, this.total) <= this.longest) return undefined;
    return bad(
      code,
      open ? 9 : 6,
      `The record has more than ${showNumber(this.longest)} bytes.`,
      'Raise input.max_record_length.',
    );
  }

  /** The vendor's example counts the data alone, and its text says that the headers count too. Both are taken. */
  private checkTotal(): Fault | undefined {
    const { length = 0, whole = [] } = this.open ?? {};
    if ([0, length, length + whole.length * HEADER_SIZE].includes(this.total)) return undefined;
    return new Fault(
      'record-too-short',
      `The segments hold ${showNumber(length)} of the ${showNumber(this.total)} bytes that the ADAH header gives.`,
    ).withResponse(231);
  }
}

function bad(code: number, subcode: number, message: string, advice?: string): Fault {
  return new Fault('bad-header', message, advice).withResponse(code, subcode);
}
