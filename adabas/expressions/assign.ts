// Gives a field the value of an operand, whatever their formats. docs/reorg.md has the rules.
import { ByteSink } from '../byte-sink.js';
import { JobError } from '../errors.js';
import { Fault } from '../fault.js';
import { capacity, describe, type Field, fixedLength, isOpaque, isText, type Option } from '../fdt.js';
import { type Layout, textCodepage } from '../layout.js';
import { showBytes, showCount } from '../phrases.js';
import { type Ref, Span } from '../records/scope.js';
import { NULL } from '../records/value-index.js';
import { quoted, withoutTrailingBlanks } from '../values/codec.js';
import { isDateType, parseDate } from '../values/dates.js';
import { compareDecimals, type Decimal, formatDecimal, parseDecimal, rescale, tenTo } from '../values/decimal.js';
import { blankTrimmer } from '../values/empty.js';
import { decimalOf, floatReader, floatWriter, shownDecimal } from '../values/floats.js';
import { integerWriter, rangeOf } from '../values/integers.js';
import { type Leeway, type Liberty, permission } from '../values/leeway.js';
import { textWriter } from '../values/movers.js';
import { isoOf } from './compare.js';
import { fieldOperand, getterOf } from './field-operand.js';
import { combined, type Getter, mapped, type Operand } from './operand.js';

export interface Assignment {
  /** Null if the operand is. */
  readonly get: Getter<Span>;
  /** What may happen to a value that does not fit. */
  readonly risks: readonly Liberty[];
}

export function assignment(given: Operand, field: Field, layout: Layout, leeway: Leeway): Assignment {
  const source = given.ref?.field;
  if (given.type === 'null') return { get: given.get, risks: [] };
  if (given.ref && source && holdsAsItIs(source, field)) return { get: unchanged(given.ref, field, layout), risks: [] };
  if (source?.overlay)
    throw new JobError(
      `${describe(source)} has parts, so it can only go to an A field that is at least as long. Or take its parts with let.`,
    );
  // What keeps its meaning moves as the stored number, so that a date that never was one is carried over too.
  const plain =
    given.ref &&
    source &&
    !isText(source) &&
    (source.type === field.type || (!isText(field) && !isDateType(field.type)) || source.type === 'logical');
  const operand =
    given.ref && plain ? fieldOperand({ ...given.ref, field: { ...given.ref.field, type: 'plain' } }, layout) : given;
  const made = isText(field)
    ? toText(operand, field, layout, leeway)
    : field.format === 'G'
      ? toFloat(operand, field, layout, leeway)
      : toInteger(operand, field, layout, leeway);
  const span = new Span();
  return { risks: made.risks, get: mapped(made.get, (bytes) => span.set(bytes, 0, bytes.length)) };
}

/** Whether every value of `source` is one of `field` too, byte for byte. */
export function holdsAsItIs(source: Field, field: Field): boolean {
  const same = (option: Option) => source.options.has(option) === field.options.has(option);
  if (
    source.format !== field.format ||
    source.scale !== field.scale ||
    source.type !== field.type ||
    !same('NV') ||
    !same('HF')
  )
    return false;
  if (source.options.has('NB') && !same('NB')) return false;
  if (fixedLength(source) === fixedLength(field) && capacity(source) === capacity(field)) return true;
  if (field.format === 'A') return !isOpaque(field) && capacity(field) >= capacity(source);
  return 'BPU'.includes(field.format) && fixedLength(field) >= capacity(source);
}

function unchanged(ref: Ref, field: Field, layout: Layout): Getter<Span> {
  const padded = isText(field) && !isOpaque(field) && fixedLength(field) === 0 && !ref.field.options.has('NB');
  const trim = padded ? blankTrimmer(ref.field, layout) : undefined;
  return (cursor) => {
    const span = ref.find(cursor);
    if (span.length === NULL) return null;
    if (trim) span.length = trim(span.bytes, span.start, span.length);
    return span;
  };
}

interface Made {
  readonly get: Getter<Buffer>;
  readonly risks: Liberty[];
}

function toText(operand: Operand, field: Field, layout: Layout, leeway: Leeway): Made {
  const page = textCodepage(field, isOpaque(field) ? layout.origin : layout.platform);
  const longest = longestText(operand) * (field.format === 'W' || !page.chars ? 3 : 1);
  const losesBlanks = operand.ref?.field.options.has('NB') === true && !field.options.has('NB');
  const risks: Liberty[] = longest > capacity(field) || losesBlanks ? ['truncate'] : [];
  const cut = permission(leeway, 'truncate', field, "The value was cut to the field's length.");
  if (operand.type === 'bytes' && isOpaque(field)) {
    const get = mapped(operand.get, (bytes) => {
      const surplus = bytes.subarray(capacity(field));
      if (surplus.some((byte) => !operand.padded || byte !== page.blank[0]))
        cut('value-too-long', `The value has ${bytes.length} bytes, and the field holds ${capacity(field)}.`);
      return bytes.subarray(0, capacity(field));
    });
    return { get, risks };
  }
  const [write, sink] = [textWriter(field, page, leeway), new ByteSink()];
  const get = mapped(textOf(operand, layout), (text) => {
    if (losesBlanks && text.endsWith(' '))
      cut('value-too-long', 'The value ends in blanks, which a field without NB does not keep.');
    sink.at = 0;
    write(field.options.has('NB') ? text : withoutTrailingBlanks(text), sink);
    return sink.bytes.subarray(0, sink.at);
  });
  return {
    get,
    risks: operand.type === 'text' && operand.wide && field.format === 'A' ? [...risks, 'replace'] : risks,
  };
}

function longestText(operand: Operand): number {
  if (operand.type === 'date') return operand.dateType.endsWith('date') ? 10 : 26;
  return (operand.most ?? Infinity) + (operand.type === 'number' ? 1 + (operand.scale ? operand.scale + 2 : 0) : 0);
}

function textOf(operand: Operand, layout: Layout): Getter<string> {
  if (operand.type === 'text') return operand.get;
  if (operand.type === 'date') return orZero(operand, isoOf(operand), '');
  if (operand.type !== 'bytes')
    return mapped(numberOf(operand, layout), (value) => (value.units < 0n ? '' : '+') + formatDecimal(value));
  const { codepage, wide } = layout.origin;
  const page = operand.ref?.field.format === 'W' ? wide : codepage;
  return mapped(operand.get, (bytes) => {
    const text = page.decode(bytes);
    if (text === undefined) throw new Fault('bad-text', `${showBytes(bytes)} is not ${page.name} text.`);
    return operand.padded ? withoutTrailingBlanks(text) : text;
  });
}

/** To an expression, a date of zero is null. To a field it is the empty value. */
function orZero<T>({ ref }: Operand, get: Getter<T>, empty: T): Getter<T> {
  return (cursor) => get(cursor) ?? (ref && ref.find(cursor).length !== NULL ? empty : null);
}

const ZERO: Decimal = { units: 0n, scale: 0 };

/** A float gives the decimal that an extract shows, unless `scale` holds its binary value exactly. */
export function numberOf(operand: Operand, layout: Layout, scale = -1): Getter<Decimal> {
  if (operand.type === 'boolean') return mapped(operand.get, (holds) => ({ units: BigInt(holds), scale: 0 }));
  if (operand.type === 'number' || operand.type === 'date') {
    const { ref } = operand;
    if (ref?.field.format !== 'G' || scale < 0) return operand.get;
    const exact = mapped(getterOf(ref, floatReader(ref.field, layout.platform)), decimalOf);
    return combined(exact, operand.get, (value, shown) =>
      scale === Infinity || rescale(value, scale).exact ? value : shown,
    );
  }
  return mapped(textOf(operand, layout), numberInText);
}

function numberInText(text: string): Decimal {
  const bare = text.replace(/^ *([+-]?) *| +$/g, '$1');
  const number = bare === '' ? ZERO : parseDecimal(bare);
  if (number) return number;
  throw new Fault('bad-number', `${quoted(text)} is not a number.`);
}

function toInteger(operand: Operand, field: Field, layout: Layout, leeway: Leeway): Made {
  const write = integerWriter(field, layout.platform);
  const [least, most] = rangeOf(field);
  const round = permission(leeway, 'round', field, `The value was rounded to ${showCount(field.scale, 'decimal')}.`);
  const clamp = permission(leeway, 'clamp', field, 'The value overflowed, and became the nearest that fits.');
  const show = (units: bigint) => formatDecimal({ units, scale: field.scale });
  const get = mapped(valueFor(operand, field, layout), (value) => {
    const { units, exact } = rescale(value, field.scale);
    if (!exact)
      round(
        'inexact',
        `${formatDecimal(value).slice(0, 40)} has more than the field's ${showCount(field.scale, 'decimal')}.`,
      );
    if (units >= least && units <= most) return write(units);
    clamp('out-of-range', `${show(units)} is outside the field's range, ${show(least)} to ${show(most)}.`);
    return write(units < least ? least : most);
  });

  const scale = operand.type === 'number' ? (operand.scale ?? Infinity) : operand.type === 'boolean' ? 0 : Infinity;
  const source = operand.ref?.field;
  const bound = tenTo(Math.min(operand.most ?? 400, 400));
  const range = source && !isText(source) && source.format !== 'G' ? rangeOf(source) : [-bound, bound];
  const overflows = range
    .map((units) => rescale({ units, scale: source?.scale ?? 0 }, field.scale).units)
    .some((units) => units < least || units > most);
  return {
    get,
    risks: [...(scale > field.scale ? (['round'] as const) : []), ...(overflows ? (['clamp'] as const) : [])],
  };
}

function valueFor(operand: Operand, field: Field, layout: Layout): Getter<Decimal> {
  const { type } = field;
  if (operand.type === 'bytes' && field.format === 'B' && !operand.ref)
    return mapped(operand.get, (bytes) => ({ units: BigInt(`0x0${bytes.toString('hex')}`), scale: 0 }));
  if (!isDateType(type) || (operand.type !== 'date' && operand.type !== 'text'))
    return numberOf(operand, layout, field.scale);
  return mapped(textOf(operand, layout), (text) => {
    const units = parseDate(type, text);
    if (units !== undefined) return { units, scale: 0 };
    if (/^[ +\d]*$/.test(text)) return numberInText(text);
    throw new Fault('bad-date', `${quoted(text)} is not a ${type}, or says more than one can hold.`);
  });
}

function toFloat(operand: Operand, field: Field, layout: Layout, leeway: Leeway): Made {
  // IBM floats of 4 bytes fit IEEE's, and IEEE's of 8 bytes fit IBM's. Rounding to those gives one value on both machines.
  const coarse = floatWriter(field, { ...layout.origin, floats: field.length === 8 ? 'ieee' : layout.origin.floats });
  const write = floatWriter(field, layout.platform);
  const round = permission(leeway, 'round', field, 'The value was rounded to the nearest float.');
  const clamp = permission(leeway, 'clamp', field, 'The value was out of range, and became the nearest float.');
  const get = mapped(numberOf(operand, layout, Infinity), (value) => {
    const near = coarse(value);
    const built = write(decimalOf(near.value));
    const readsBack = near.fit === 'exact' || compareDecimals(shownDecimal(near.value, field.length), value) === 0;
    const shown = () => formatDecimal(value).slice(0, 40);
    if (near.fit === 'out-of-range' || built.fit === 'out-of-range')
      clamp('out-of-range', `${shown()} is outside the range of G${field.length}.`);
    else if (!readsBack || built.fit !== 'exact')
      round('inexact', `${shown()} has more digits than G${field.length} holds.`);
    return built.bytes;
  });
  return { get, risks: ['round', 'clamp'] };
}
