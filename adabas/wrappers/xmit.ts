// TSO TRANSMIT (NETDATA): segments of up to 255 bytes, which make control records and the data set's records.
import { ByteSink } from '../byte-sink.js';
import { Damage, LONGEST_RECORD } from '../framing/cut.js';
import { CUT_OFF, Cutter } from '../framing/cutter.js';
import { FrameWriter } from '../framing/frame-writer.js';
import { ASSUMED_OFFSETS } from '../framing/segment-headers.js';
import { showBytes } from '../phrases.js';
import { DataSets, labelText, type Unwrapper } from './wrapper.js';

const [FIRST, LAST, CONTROL, RECORD_NUMBER] = [0x80, 0x40, 0x20, 0x10];
/** Keys of the text units in INMR02, which describes a file. */
const [DATA_SET_NAME, IS_MESSAGE, RECORD_FORMAT, UTILITY] = [0x0002, 0x0028, 0x0049, 0x1028];
const FIXED = 0x80;
const AGAIN = 'The transmission is damaged. Transfer it again in binary.';
const NO_HEAD = Buffer.alloc(0);

type Units = Map<number, Buffer[]>;

export class Xmit implements Unwrapper {
  private readonly cutter = new Cutter((bytes, at, piece) => {
    // After INMR06, the last 80-byte line is filled up.
    if (this.ended) return piece.set(at, at, bytes.length);
    if (bytes[at] < 2) throw new Damage(`A segment has the length ${bytes[at]}.`, AGAIN);
    piece.set(at, at, at + bytes[at]);
    this.ended =
      piece.next <= bytes.length &&
      (bytes[at + 1] & (FIRST | CONTROL)) === (FIRST | CONTROL) &&
      labelText(bytes.subarray(at + 2, at + 8)) === 'INMR06';
  });
  private readonly records = new FrameWriter({
    framing: 'rdw',
    spanned: true,
    filler: 0,
    headerOffsets: ASSUMED_OFFSETS,
  });
  private readonly fixed = new ByteSink();
  private readonly record = new ByteSink();
  private open = false;
  private ended = false;
  private done = false;
  /** By file number, what its first INMR02 says. */
  private readonly files = new Map<number, Units>();
  private begun = 0;
  private reading?: 'fixed' | 'variable';

  constructor(private readonly dataSets: DataSets) {}

  push(chunk: Buffer, last: boolean): Buffer {
    const cut = this.cutter.push(chunk, last);
    for (let position = 0; position < cut.count; position++) this.segment(cut.record(position), cut.offsets[position]);
    if (cut.damage && !cut.damage.cutOff) throw cut.damage;
    if (last && !this.done)
      throw new Damage('The transmission ends before its closing record.', CUT_OFF, cut.damage?.offset, true);
    if (last) this.dataSets.end();
    return this.fixed.at > 0 ? this.fixed.take() : this.records.take();
  }

  private segment(segment: Buffer, offset: number): void {
    if (this.done && /c9d5d4d9f0f1/.test(segment.toString('hex')))
      throw new Damage('Another transmission follows.', 'Keep each in a file of its own.', offset);
    if (this.done) return;
    const { record } = this;
    const flags = segment[1];
    if (Boolean(flags & FIRST) === this.open || record.at > LONGEST_RECORD)
      throw new Damage('The segments of a record do not fit together.', AGAIN, offset);
    record.put(segment, 2);
    this.open = !(flags & LAST);
    if (this.open) return;
    if (flags & CONTROL) this.control(Buffer.from(record.bytes.subarray(0, record.at)), offset);
    else if (flags & RECORD_NUMBER)
      throw new Damage(
        'The records are numbered, as those of a CMS file are.',
        'Transfer the data set with FTP.',
        offset,
      );
    else if (this.begun === 0) throw new Damage('Data comes before any file has begun.', AGAIN, offset);
    else if (this.reading === 'fixed') this.fixed.put(record.bytes, 0, record.at);
    else if (this.reading) this.records.write(NO_HEAD, record.bytes, 0, record.at);
    record.at = 0;
  }

  private control(record: Buffer, offset: number): void {
    const name = labelText(record.subarray(0, 6));
    if (!/^INMR0[1-7]$/.test(name) || (name === 'INMR02' && record.length < 10))
      throw new Damage(`${showBytes(record, 0, 6)} is no control record.`, AGAIN, offset);
    if (name === 'INMR02' && !this.files.has(record.readUInt32BE(6)))
      this.files.set(record.readUInt32BE(6), unitsOf(record.subarray(10)));
    this.done = name === 'INMR06';
    if (name !== 'INMR03') return;
    const units = this.files.get(++this.begun);
    if (!units) throw new Damage('A file has no description.', AGAIN, offset);
    const text = (key: number) => (units.get(key) ?? []).map(labelText).join('.');
    const chosen = !units.has(IS_MESSAGE) && this.dataSets.begin(text(DATA_SET_NAME));
    if (chosen && text(UTILITY) !== 'INMCOPY')
      throw new Damage(
        `The data set was packed by ${text(UTILITY)}, so it is partitioned or enciphered.`,
        'Transmit the one member with SEQUENTIAL.',
        offset,
      );
    this.reading = !chosen ? undefined : (units.get(RECORD_FORMAT)?.[0]?.[0] ?? 0) & FIXED ? 'fixed' : 'variable';
  }
}

/** Each is a key, a count, and so many values with their lengths. */
function unitsOf(bytes: Buffer): Units {
  const units: Units = new Map();
  for (let at = 0; at + 4 <= bytes.length;) {
    const [values, count] = [[] as Buffer[], bytes.readUInt16BE(at + 2)];
    units.set(bytes.readUInt16BE(at), values);
    for (at += 4; values.length < count && at + 2 <= bytes.length;)
      values.push(bytes.subarray(at + 2, (at += 2 + bytes.readUInt16BE(at))));
  }
  return units;
}
