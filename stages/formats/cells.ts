// The tuned path for one value of a CSV or JSON text. What it has no fast way for, it leaves to the general path.
import { type ByteSink } from '../../adabas/byte-sink.js';
import { type Codepage, UNASSIGNED } from '../../adabas/codepages/codepage.js';
import { type Field } from '../../adabas/fdt.js';
import { isPacked, textCodepage } from '../../adabas/layout.js';
import { NULL } from '../../adabas/records/value-index.js';
import { isBareInJson, kindOf } from '../../adabas/values/codec.js';
import { emptyTest } from '../../adabas/values/empty.js';
import { type Reader, smallIntegerReader } from '../../adabas/values/integers.js';
import { UNLIKE_TEXT } from '../../adabas/values/leeway.js';
import {
  FIRST_NATURAL_DAY,
  LAST_NATURAL_DAY,
  LONGEST_NUMBER,
  writeNaturalDate,
  writePacked,
  writeScaled,
  writeZoned,
} from './digits.js';
import { type Showing, shownReader } from './shown.js';

const QUOTE = 0x22;
/** The longest that a character gets: \u0000. */
const WIDEST = 6;

/** How a kind of file writes values. */
export interface Syntax {
  /** Whether all text is in quotes, as in JSON, and numbers that JSON cannot hold exactly. */
  readonly json: boolean;
  /** A character within quotes. */
  escape(char: string): string;
  needsQuotes(char: string): boolean;
  /** A whole value, for the general path. */
  show(text: string | null, field: Field): string;
}

/** What each byte of a code page becomes. */
class Alphabet {
  /** The one byte to write, or 0 if it takes more than that. */
  readonly plain = new Uint8Array(256);
  /** The bytes to write; undefined leaves the value to the general path. */
  readonly written: (Buffer | undefined)[] = [];
  readonly quotes = new Uint8Array(256);

  constructor(page: Codepage, syntax: Syntax) {
    for (let byte = 0; byte < 256; byte++) {
      const char = page.chars?.[byte] ?? (byte < 0x80 ? String.fromCharCode(byte) : UNASSIGNED);
      const bytes = char === UNASSIGNED || UNLIKE_TEXT.test(char) ? undefined : Buffer.from(syntax.escape(char));
      this.written.push(bytes);
      this.quotes[byte] = Number(syntax.needsQuotes(char));
      if (bytes?.length === 1 && !this.quotes[byte]) this.plain[byte] = bytes[0];
    }
  }
}

const alphabets = new WeakMap<Syntax, Map<Codepage, Alphabet>>();

function alphabetOf(page: Codepage, syntax: Syntax): Alphabet {
  const known = alphabets.get(syntax) ?? new Map<Codepage, Alphabet>();
  const alphabet = known.get(page) ?? new Alphabet(page, syntax);
  alphabets.set(syntax, known.set(page, alphabet));
  return alphabet;
}

enum Way {
  Text,
  Packed,
  Zoned,
  Binary,
  NaturalDate,
  General,
}

/** One class for all formats, so that the loop over a row's cells always calls the same code. */
export class Cell {
  private readonly way: Way;
  private readonly alphabet: Alphabet;
  /** The byte to trim from the end of text, or -1. */
  private readonly blank: number;
  private readonly scale: number;
  private readonly quoted: boolean;
  private readonly readSmall: Reader<number>;
  private readonly isNull: Reader<boolean> | undefined;
  private readonly general: Reader<string | null>;
  private readonly empty: Buffer;
  private readonly absent: Buffer;

  constructor(
    private readonly field: Field,
    how: Showing,
    private readonly syntax: Syntax,
  ) {
    const { layout } = how;
    const page = textCodepage(field, layout.platform);
    const kind = kindOf(field);
    const readSmall = kind === 'decimal' || kind === 'date' ? smallIntegerReader(field, layout) : undefined;
    this.way = Way.General;
    if (kind === 'text' && (page.chars || page.name === 'utf-8')) this.way = Way.Text;
    else if (kind === 'decimal' && isPacked(field, layout)) this.way = Way.Packed;
    else if (kind === 'decimal' && field.format === 'U') this.way = Way.Zoned;
    else if (readSmall && (kind === 'decimal' || field.type === 'natural-date'))
      this.way = kind === 'date' ? Way.NaturalDate : Way.Binary;
    this.alphabet = alphabetOf(page, syntax);
    this.blank = field.options.has('NB') ? -1 : page.blank[0];
    this.scale = field.scale;
    this.quoted = syntax.json && !isBareInJson(field);
    this.readSmall = readSmall ?? (() => 0);
    this.isNull = how.emptyIsNull && field.options.has('NU') ? emptyTest(field, layout) : undefined;
    this.general = shownReader(field, how);
    this.empty = Buffer.from(syntax.show('', field));
    this.absent = Buffer.from(syntax.show(null, field));
  }

  write(bytes: Buffer, start: number, length: number, sink: ByteSink): void {
    if (length === NULL || (this.isNull !== undefined && this.isNull(bytes, start, length)))
      return sink.put(this.absent);
    if (this.way === Way.Text) return this.writeText(bytes, start, length, sink);
    if (this.way === Way.General) return this.writeGeneral(bytes, start, length, sink);
    const out = sink.room(LONGEST_NUMBER + 2);
    let at = sink.at;
    if (this.quoted) out[at++] = QUOTE;
    if (this.way === Way.Packed) at = writePacked(bytes, start, length, this.scale, out, at);
    else if (this.way === Way.Zoned) at = writeZoned(bytes, start, length, this.scale, out, at);
    else {
      const value = this.readSmall(bytes, start, length);
      if (this.way === Way.Binary) at = writeScaled(value, this.scale, out, at);
      else if (value === 0) return sink.put(this.absent);
      else if (value >= FIRST_NATURAL_DAY && value <= LAST_NATURAL_DAY) at = writeNaturalDate(value, out, at);
      else return this.writeGeneral(bytes, start, length, sink);
    }
    if (this.quoted) out[at++] = QUOTE;
    sink.at = at;
  }

  private writeText(bytes: Buffer, start: number, length: number, sink: ByteSink): void {
    let end = start + length;
    while (end > start && bytes[end - 1] === this.blank) end--;
    if (end === start) return sink.put(this.empty);
    const { plain } = this.alphabet;
    const out = sink.room(end - start + 2);
    let at = sink.at;
    if (this.quoted) out[at++] = QUOTE;
    for (let from = start; from < end; from++) {
      const byte = plain[bytes[from]];
      if (byte === 0) return this.writeSpecialText(bytes, start, end, sink);
      out[at++] = byte;
    }
    if (this.quoted) out[at++] = QUOTE;
    sink.at = at;
  }

  private writeSpecialText(bytes: Buffer, start: number, end: number, sink: ByteSink): void {
    const { plain, written, quotes } = this.alphabet;
    let quoted = this.quoted;
    for (let from = start; from < end && !quoted; from++) quoted = quotes[bytes[from]] === 1;
    const out = sink.room((end - start) * WIDEST + 2);
    let at = sink.at;
    if (quoted) out[at++] = QUOTE;
    for (let from = start; from < end; from++) {
      if ((out[at] = plain[bytes[from]]) !== 0) at++;
      else {
        const char = written[bytes[from]];
        if (char === undefined) return this.writeGeneral(bytes, start, end - start, sink);
        for (let i = 0; i < char.length; i++) out[at++] = char[i];
      }
    }
    if (quoted) out[at++] = QUOTE;
    sink.at = at;
  }

  private writeGeneral(bytes: Buffer, start: number, length: number, sink: ByteSink): void {
    sink.text(this.syntax.show(this.general(bytes, start, length), this.field));
  }
}
