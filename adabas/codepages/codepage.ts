import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { JobError } from '../errors.js';
import { DOUBLE_BYTE } from './double-byte.generated.js';
import { shiftedCodec } from './shifted.js';
import { SINGLE_BYTE } from './single-byte.generated.js';

/** A character encoding that never guesses: where iconv-lite would substitute, these answer undefined. */
export interface Codepage {
  /** As shown to users, and as iconv-lite knows it. */
  readonly name: string;
  readonly ebcdic: boolean;
  /** The bytes of a blank. */
  readonly blank: Buffer;
  /** The 256 characters of a single-byte page, with UNASSIGNED where a byte has none. */
  readonly chars?: string;
  decode(bytes: Buffer): string | undefined;
  encode(text: string): Buffer | undefined;
}

export const UNASSIGNED = '\ufffd';
export const EBCDIC_PAGES = [...Object.keys(SINGLE_BYTE), ...Object.keys(DOUBLE_BYTE)]
  .map(Number)
  .sort((a, b) => a - b);

/** Adabas encoding keys, and the names that iconv-lite spells otherwise. */
const ALIASES: Record<string, string | undefined> = {
  '819': 'iso-8859-1',
  '4091': 'utf-8',
  '1208': 'utf-8',
  utf8: 'utf-8',
  '4095': 'utf-16be',
  'utf-16': 'utf-16be',
  latin1: 'iso-8859-1',
};

const [NEW_LINE, LINE_FEED] = [0x15, 0x25];
const ALL_BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
const known = new Map<string, Codepage>();

/** Finds a code page by any usual spelling: 37, 037, cp037 and IBM-037 are one. */
export function findCodepage(spelling: string | number, swapNewlines = false): Codepage {
  const text = String(spelling).trim().toLowerCase();
  const number = Number(/^(?:cp|ibm|ccsid|ebcdic)?[-_ ]?(\d+)$/.exec(text)?.[1]);
  if (EBCDIC_PAGES.includes(number)) return ebcdicPage(number, swapNewlines);
  const name = ALIASES[Number.isNaN(number) ? text : number] ?? text;
  // iconv-lite also lists transfer encodings, and some whose blank is not a blank.
  if (/^(base64|hex|binary|utf-?7.*|utf-?32.*|ucs-?4.*|cesu-?8)$/.test(name) || !iconv.encodingExists(name)) {
    throw new JobError(
      `There is no code page ${spelling}. Give an EBCDIC page (${EBCDIC_PAGES.join(', ')}) or a name such as iso-8859-1, windows-1252 or utf-8.`,
    );
  }
  return known.get(name) ?? remember(name, false);
}

/** Registers a single-byte page of the user's own. */
export function customCodepage(base: Codepage, chars: string): Codepage {
  const same = [...known.values()].find((page) => page.chars === chars);
  return same ?? register(`${base.name}-own-${known.size}`, { type: '_sbcs', chars }, base.ebcdic);
}

function ebcdicPage(number: number, swapNewlines: boolean): Codepage {
  const name = `IBM-${String(number).padStart(3, '0')}${swapNewlines ? '-swap-nl-lf' : ''}`;
  const page = known.get(name);
  if (page) return page;
  const double = DOUBLE_BYTE[number];
  const singles = (double?.singles ?? SINGLE_BYTE[number] ?? '').split('');
  if (swapNewlines) [singles[NEW_LINE], singles[LINE_FEED]] = [singles[LINE_FEED], singles[NEW_LINE]];
  const chars = singles.join('');
  return register(name, double ? shiftedCodec(chars, double.doubles()) : { type: '_sbcs', chars }, true);
}

function register(name: string, definition: object, ebcdic: boolean): Codepage {
  iconv.encodingExists('utf8'); // iconv-lite loads its table of encodings on first use
  const encodings = iconv.encodings as Record<string, unknown>;
  encodings[name.toLowerCase().replace(/[^0-9a-z]/g, '')] = definition;
  return remember(name, ebcdic);
}

function remember(name: string, ebcdic: boolean): Codepage {
  // A single-byte decoder has no state, and finding it takes longer than decoding a field.
  const single = 'decodeBuf' in iconv.getCodec(name) ? iconv.getDecoder(name) : undefined;
  const decode = (bytes: Buffer): string => single?.write(bytes) ?? iconv.decode(bytes, name, { stripBOM: false });
  const encode = (text: string): Buffer => iconv.encode(text, name, { addBOM: false });
  const blank = encode(' ');
  const unicode = name === 'utf-8' || blank.length === 2;
  const page: Codepage = {
    name,
    ebcdic,
    blank,
    chars: single && decode(ALL_BYTES),
    decode(bytes) {
      const text = decode(bytes);
      if (name === 'utf-8') return isUtf8(bytes) ? text : undefined;
      const sound = unicode ? bytes.length % 2 === 0 && !/\p{Cs}/u.test(text) : !text.includes(UNASSIGNED);
      return sound ? text : undefined;
    },
    encode(text) {
      const bytes = encode(text);
      return page.decode(bytes) === text ? bytes : undefined;
    },
  };
  known.set(name, page);
  return page;
}

const OPEN_PAGES = [1, 2, 5, 7, 8, 9, 13, 15, 6, 11]
  .map((part) => `iso-8859-${part}`)
  .concat([1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874].map((number) => `windows-${number}`));

/** The first ISO or Windows page that has every printable character of `source`; UTF-8 if there is none. */
export function openCodepageFor(source: Codepage): Codepage {
  if (!source.ebcdic) return source;
  const printable = source.chars?.replace(/[\p{Cc}\ufffd]/gu, '');
  const name = printable && OPEN_PAGES.find((candidate) => findCodepage(candidate).encode(printable));
  return findCodepage(name || 'utf-8');
}
