// An unload begins with its FDT, in records whose layout is unpublished, and a concatenation repeats them. They are told
// from data by evidence alone. Whatever shows a sign of being data is passed on, so that damage is rejected and not skipped.
import { faultOf } from '../fault.js';
import type { Layout } from '../layout.js';
import { Notes } from '../notes.js';
import { CompressedScanner } from '../records/compressed-scanner.js';
import { ValueIndex } from '../records/value-index.js';
import { Contents, type Opener } from './envelope.js';

/** `foreign` has neither the header nor the fields of a data record. */
type Look = 'data' | 'damaged' | 'foreign';

const LONGEST_PREAMBLE = 64;
const WIDEST_ENTRY = 128;

export class FdtRecords {
  private readonly names: Buffer[];
  private readonly scanner: CompressedScanner;
  private readonly index = new ValueIndex();
  private readonly contents = new Contents();

  constructor(
    layout: Layout,
    private readonly open: Opener,
  ) {
    this.names = layout.fdt.entries.map(({ name }) => layout.platform.codepage.encode(name) ?? Buffer.from(name));
    this.scanner = new CompressedScanner(layout, { notes: new Notes() });
  }

  /** How many of a file's first records come before its data, and whether any of them shows the FDT's names. */
  leading(records: readonly Buffer[]): { count: number; recognised: boolean } {
    const head = records.slice(0, LONGEST_PREAMBLE + 1);
    const looks: Look[] = [];
    while (looks.length < head.length && looks.at(-1) !== 'data') looks.push(this.look(head[looks.length]));
    const firstData = looks.length - Number(looks.at(-1) === 'data');
    const named = head.slice(0, firstData).map((record, at) => this.showsNames(record, looks[at]));
    const firstIsn = firstData < head.length ? this.isnOf(head[firstData]) : NaN;
    let count = named.lastIndexOf(true) + 1;
    const continuesIsns = (at: number) =>
      this.isnOf(head[at]) > 0 && this.isnOf(head[at]) === firstIsn - (firstData - at);
    // If no record is like data, that is no sign that all are the FDT's: more likely, the reading is wrong.
    const end = looks.every((look) => look === 'foreign') ? 0 : Math.min(firstData, LONGEST_PREAMBLE);
    while (count < end && looks[count] === 'foreign' && !continuesIsns(count)) count++;
    return { count, recognised: named.includes(true) };
  }

  /** Whether a later record repeats one of the leading ones. A time stamp or a count in it may differ. */
  repeats(record: Buffer, known: readonly Buffer[]): boolean {
    if (known.some((one) => one.equals(record))) return true;
    const resembles = (one: Buffer) =>
      one.length === record.length && one.filter((byte, at) => byte !== record[at]).length <= one.length / 4;
    const twin = known.find(resembles);
    if (!twin && !this.open(record, 0, record.length, this.contents)) return false;
    const look = this.look(record);
    return twin
      ? look === this.look(twin) && look !== 'data'
      : look === 'foreign' && this.names.length >= 3 && this.showsNames(record, look);
  }

  /** Whether these bytes are a whole record's fields. */
  parses(bytes: Buffer, start: number, end: number): boolean {
    this.index.size = 0;
    return !faultOf(() => this.scanner.scan(bytes, start, end, this.index));
  }

  private look(record: Buffer): Look {
    const fault = this.open(record, 0, record.length, this.contents);
    const { start, end } = this.contents;
    const parses = this.parses(record, start, end);
    if (!fault) return parses ? 'data' : 'damaged';
    // If an RDW is off by its own size, a record's length passes for the next RDW, and its fields follow half an ISN.
    const shifted = record.length > 4 && this.parses(record, 2, record.length);
    return (parses && end > start) || shifted ? 'damaged' : 'foreign';
  }

  private isnOf(record: Buffer): number {
    this.open(record, 0, record.length, this.contents);
    return this.contents.isn;
  }

  /** A table has the names at even distances. That they merely occur in order counts only in a record unlike data. */
  private showsNames(record: Buffer, look: Look): boolean {
    const { names } = this;
    if (look === 'foreign') {
      let at = 0;
      if (names.slice(0, 16).every((name) => (at = record.indexOf(name, at) + name.length) >= name.length)) return true;
    }
    const run = look === 'foreign' ? 3 : 4;
    // Of a long FDT, a record holds so many names that it is enough to try some.
    for (let first = 0; first + run <= names.length; first += Math.ceil(names.length / 64)) {
      for (let at = record.indexOf(names[first]); at >= 0; at = record.indexOf(names[first], at + 1)) {
        for (let stride = 4; stride <= WIDEST_ENTRY; stride++) {
          let found = 1;
          while (
            found < run &&
            record[at + found * stride] === names[first + found][0] &&
            record[at + found * stride + 1] === names[first + found][1]
          )
            found++;
          if (found === run) return true;
        }
      }
    }
    return false;
  }
}
