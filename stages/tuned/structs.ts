import { type Field, isOpaque, isText } from '../../adabas/fdt.js';
import { isPacked, type Layout, textCodepage } from '../../adabas/layout.js';

/** The members of the kernel's class Emptiness, with which its other classes begin. */
const EMPTINESS = ['mask', 'lastMask', 'blanks'] as const;

export type Struct<Name extends string> = Partial<Record<Name | (typeof EMPTINESS)[number], number | boolean>>;

/** Objects of a kernel class whose own members are `names`, in that order. What is left out is 0. */
export function pack<Name extends string>(names: readonly Name[], structs: readonly Struct<Name>[]): Int32Array {
  const all = [...EMPTINESS, ...names];
  return Int32Array.from(structs.flatMap((struct) => all.map((name) => Number(struct[name] ?? 0))));
}

/** The rule of `emptyTest`, for the kernel. */
export function emptiness(field: Field, layout: Layout): Struct<never> {
  if (isText(field)) {
    const { blank } = textCodepage(field, isOpaque(field) ? layout.origin : layout.platform);
    return { blanks: field.options.has('NB') ? -1 : Buffer.alloc(2, blank).readUInt16LE() };
  }
  const packed = isPacked(field, layout);
  const mask = !packed && field.format === 'U' ? 0x0f : 0xff;
  return { mask, lastMask: packed ? 0xf0 : mask };
}
