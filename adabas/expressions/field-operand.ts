// Fields as operands. Their values and bytes are the same before and after `convert`.
import { ByteSink } from '../byte-sink.js';
import { JobError } from '../errors.js';
import { locate } from '../fault.js';
import { capacity, describe, digitsOf, fixedLength, isOpaque, isText } from '../fdt.js';
import { type Layout, textCodepage } from '../layout.js';
import type { Ref } from '../records/scope.js';
import { NULL } from '../records/value-index.js';
import { codecFor, decodeText, opaqueReader } from '../values/codec.js';
import { isDateType } from '../values/dates.js';
import { floatReader, shownDecimal } from '../values/floats.js';
import { integerReader, type Reader, smallIntegerReader } from '../values/integers.js';
import { moverFor } from '../values/movers.js';
import { type Getter, mapped, type Operand } from './operand.js';

export function fieldOperand(ref: Ref, layout: Layout): Operand {
  const { field } = ref;
  const getter = <T>(read: Reader<T | null>) => getterOf(ref, read);
  const common = {
    label: describe(field),
    axes: ref.axes,
    ref,
    bytes: getter(originReader(ref, layout)),
    size: fixedLength(field) || undefined,
    most: isText(field)
      ? capacity(field)
      : field.format === 'G'
        ? undefined
        : Math.max(digitsOf(field) - field.scale, 0),
    signOf: 'PU'.includes(field.format) ? field : undefined,
  };
  if (isOpaque(field)) return { ...common, type: 'bytes', get: common.bytes, padded: !field.options.has('NB') };
  if (isText(field))
    return { ...common, type: 'text', get: getter(codecFor(field, layout).read), wide: field.format === 'W' };
  if (field.format === 'G') {
    const read = floatReader(field, layout.platform);
    return { ...common, type: 'number', get: mapped(getter(read), (value) => shownDecimal(value, field.length)) };
  }
  if (field.type === 'logical')
    return { ...common, type: 'boolean', get: mapped(getter(codecFor(field, layout).read), (text) => text === 'true') };

  const units = getter(integerReader(field, layout));
  const readSmall = smallIntegerReader(field, layout);
  const small = readSmall && getter(readSmall);
  if (!isDateType(field.type)) {
    const { scale } = field;
    return { ...common, type: 'number', scale, small, get: mapped(units, (value) => ({ units: value, scale })) };
  }
  const significant = field.type === 'store-clock' ? ~0xfffn : -1n;
  const get = mapped(units, (value) => (value === 0n ? null : { units: value & significant, scale: 0 }));
  return {
    ...common,
    type: 'date',
    dateType: field.type,
    scale: 0,
    get,
    small: small && mapped(small, (value) => value || null),
  };
}

/** Bytes `from` to `to` of a field at its full length, counted from 1 at the left. Those of text are text. */
export function rangeOperand(ref: Ref, [from, to]: readonly [number, number], layout: Layout): Operand {
  const { field } = ref;
  if (to > capacity(field))
    throw new JobError(`${describe(field)} has ${capacity(field)} bytes, so it has no byte ${to}.`);
  const page = textCodepage(field, layout.origin);
  const size = to - from + 1;
  const bytes = mapped(getterOf(ref, originReader(ref, layout)), (whole) => {
    if (whole.length >= to) return whole.subarray(from - 1, to);
    return Buffer.concat([whole, Buffer.alloc(to - whole.length, isText(field) ? page.blank : 0)]).subarray(from - 1);
  });
  const common = { label: `${describe(field)}(${from}-${to})`, axes: ref.axes, bytes, size, most: size };
  if (!isText(field) || isOpaque(field)) {
    return {
      ...common,
      type: 'bytes',
      get: bytes,
      signOf: 'PU'.includes(field.format) && to === field.length ? field : undefined,
    };
  }
  return {
    ...common,
    type: 'text',
    wide: field.format === 'W',
    get: mapped(bytes, (part) => decodeText(page, part, 0, size, field)),
  };
}

function originReader({ field }: Ref, layout: Layout): Reader<Buffer> {
  if (isOpaque(field)) return opaqueReader(field, layout);
  const move = moverFor(field, layout, layout.origin);
  const sink = new ByteSink(64);
  return (bytes, start, length) => {
    sink.at = 0;
    move(bytes, start, length, sink);
    return Buffer.from(sink.bytes.subarray(0, sink.at));
  };
}

export function getterOf<T>(ref: Ref, read: Reader<T | null>): Getter<T> {
  return (cursor) => {
    const { bytes, start, length } = ref.find(cursor);
    try {
      return length === NULL ? null : read(bytes, start, length);
    } catch (error) {
      throw locate(error, ref.field);
    }
  };
}
