import type { Field } from '../fdt.js';
import type { Axis, Ref } from '../records/scope.js';
import type { Cursor } from '../records/value-index.js';
import type { DateType } from '../values/dates.js';
import type { Decimal } from '../values/decimal.js';

/** Null is SQL's: a value that is not there, or a test whose answer is unknown. */
export type Getter<T> = (cursor: Cursor) => T | null;

interface Common {
  /** For messages. */
  readonly label: string;
  /** The repetitions that the value ranges over. */
  readonly axes: readonly Axis[];
  /** Whether the value needs no record. */
  readonly constant?: boolean;
  /** Set if the operand is a whole field. */
  readonly ref?: Ref;
  /** The bytes as the source machine would hold them, decompressed. */
  readonly bytes?: Getter<Buffer>;
  /** Their length, if it is always the same. */
  readonly size?: number;
  /** The most bytes of text or bytes, or digits before the point of a number, if that is known. */
  readonly most?: number;
  /** Set if the bytes end in the sign of this P or U field. */
  readonly signOf?: Field;
}

export type TextOperand = Common & { readonly type: 'text'; readonly get: Getter<string>; readonly wide?: boolean };
export type NumberOperand = Common & {
  readonly type: 'number';
  readonly get: Getter<Decimal>;
  /** Unknown for floats and quotients. */
  readonly scale?: number;
  /** The unscaled value, if a JavaScript number always holds it exactly. */
  readonly small?: Getter<number>;
};
/** `get` gives the stored number. */
export type DateOperand = Omit<NumberOperand, 'type'> & { readonly type: 'date'; readonly dateType: DateType };

/** A compiled expression. */
export type Operand =
  | TextOperand
  | NumberOperand
  | DateOperand
  | (Common & { readonly type: 'bytes'; readonly get: Getter<Buffer>; readonly padded?: boolean })
  | (Common & { readonly type: 'boolean'; readonly get: Getter<boolean> })
  | (Common & { readonly type: 'null'; readonly get: Getter<never> });

export function axesOf(operands: readonly Operand[]): Axis[] {
  return [...new Set(operands.flatMap(({ axes }) => axes))];
}

/** A getter of `change` applied to the values that are not null. */
export function mapped<T, U>(get: Getter<T>, change: (value: T) => U | null): Getter<U> {
  return (cursor) => {
    const value = get(cursor);
    return value === null ? null : change(value);
  };
}

export function combined<T, U, V>(left: Getter<T>, right: Getter<U>, combine: (a: T, b: U) => V | null): Getter<V> {
  return (cursor) => {
    const a = left(cursor);
    const b = a === null ? null : right(cursor);
    return a === null || b === null ? null : combine(a, b);
  };
}

/** A getter of all the values, or of null if one of them is. */
export function all<T>(getters: readonly Getter<T>[]): Getter<T[]> {
  return (cursor) => {
    const values = getters.map((get) => get(cursor));
    return values.includes(null) ? null : (values as T[]);
  };
}
