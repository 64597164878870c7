// Hands a batch to kernel/scan.ts.
import type { Item } from '../../adabas/fdt.js';
import { hasBlanked, type Layout } from '../../adabas/layout.js';
import { Notes } from '../../adabas/notes.js';
import { ESCAPE, LONG_LENGTH } from '../../adabas/records/compressed-scanner.js';
import { Check, Shape, Step } from '../../adabas/records/scanner.js';
import { NULL, ValueIndex } from '../../adabas/records/value-index.js';
import { packedSize } from '../../adabas/values/integers.js';

import type { Batch } from '../batch.js';
import { Kernel, LARGEST_BATCH } from './kernel.js';
import { emptiness, pack, type Struct } from './structs.js';

const STEP = [
  'shape',
  'members',
  'usual',

  'length',
  'prefix',
  'longest',
  'full',
  'check',
  'absent',
  'skippable',
  'suppressed',
  'indicator',
] as const;
const ASCII_ZONED = 3;

/** A frame is -1 for a record that is still to be scanned. */
export type TunedScan = (batch: Batch) => { index: ValueIndex; frames: Int32Array } | undefined;

export function tunedScan(layout: Layout): TunedScan | undefined {
  const { fdt, form } = layout;
  const unusual =
    form === 'backup' || layout.padded === true || hasBlanked(fdt) || fdt.entries.some((entry) => entry.occurs);
  const kernel = unusual ? undefined : Kernel.create();
  if (!kernel) return undefined;
  const steps = kernel.put(
    pack(
      STEP,
      fdt.items.flatMap((item) => stepsOf(item, layout)),
    ),
  );
  const fixed = kernel.top;
  const [counts, little] = [form === 'compressed' ? 0 : layout.counts, Number(layout.platform.byteOrder === 'little')];

  return ({ bytes, count, starts, ends, fleeting }) => {
    if (bytes.length > LARGEST_BATCH) return undefined;
    kernel.top = fixed;
    kernel.exports.setInput(kernel.put(bytes), counts, little);
    const places = [kernel.put(starts), kernel.put(ends), kernel.reserve(count * 4)] as const;
    const size = kernel.exports.scan(steps, fdt.items.length, count, ...places, bytes.length, kernel.top);
    return {
      index: new ValueIndex(fleeting ? kernel.numbers(kernel.top, size) : kernel.copyOfNumbers(kernel.top, size)),
      frames: kernel.copyOfNumbers(places[2], count),
    };
  };
}

function stepsOf(item: Item, layout: Layout): Struct<(typeof STEP)[number]>[] {
  const step = new Step(item, layout, { notes: new Notes() });
  const { shape, suppressed } = step;
  if (item.kind === 'periodic')
    return [
      { shape, suppressed, members: item.members.length, usual: ESCAPE - 1 },
      ...item.members.flatMap((member) => stepsOf(member, layout)),
    ];
  const compressed = layout.form === 'compressed';
  const packedZoned = step.check === Check.Packed && item.field.format === 'U';
  const longest =
    compressed && step.prefix === 4 ? 0 : packedZoned ? packedSize(item.field) : Math.min(step.capacity, LARGEST_BATCH);
  return [
    {
      ...emptiness(item.field, layout),
      shape,
      suppressed,
      usual: item.multiple ? ESCAPE - 1 : step.fixedStorage ? step.length : Math.min(longest, LONG_LENGTH - 2),
      length: compressed && !step.fixedStorage ? 0 : step.length,
      prefix: step.prefix,
      longest,
      // An even number of digits leaves the first half-byte unused.
      full: packedZoned && step.capacity % 2 === 0 ? longest : 0,
      check: step.check === Check.Zoned && !layout.platform.codepage.ebcdic ? ASCII_ZONED : step.check,
      absent: step.nullable ? NULL : 0,
      skippable: step.skippable && shape !== Shape.Periodic,
      indicator: step.nullable && layout.nullIndicators ? 2 : 0,
    },
  ];
}
