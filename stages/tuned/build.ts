// Hands a batch to kernel/build.ts.
import { ByteSink } from '../../adabas/byte-sink.js';
import { Fault } from '../../adabas/fault.js';
import { type Field, type FieldItem, fixedLength, isOpaque, isText, type Item, prefixSize } from '../../adabas/fdt.js';
import { isLittleEndian, isPacked, type Layout } from '../../adabas/layout.js';
import { Shape } from '../../adabas/records/scanner.js';
import { NULL, ValueIndex } from '../../adabas/records/value-index.js';
import type { Leeway } from '../../adabas/values/leeway.js';
import { type Mover, moverFor, nullMover, translation } from '../../adabas/values/movers.js';
import { LONGEST_USUAL_MOVE, MoveKind, SPECIAL } from '../../kernel/contract.js';
import type { Batch } from '../batch.js';
import { isForKernel, Kernel } from './kernel.js';
import { pack, type Struct } from './structs.js';

const STEP = [
  'shape',
  'members',
  'kind',
  'size',
  'prefix',
  'indicator',
  'filler',
  'swap',
  'zerosFirst',
  'run',
  'longest',
] as const;
type BuildStep = Struct<(typeof STEP)[number]> & { field?: Field };

const USUAL_SIZES: Record<MoveKind, number> = {
  [MoveKind.General]: 0,
  [MoveKind.Text]: LONGEST_USUAL_MOVE,
  [MoveKind.Packed]: 15,
  [MoveKind.Zoned]: 15,
  [MoveKind.Unpack]: 15,
  [MoveKind.Binary]: 8,
};

export interface Built {
  readonly bytes: Buffer;
  /** Each record begins GAP bytes after the one before it ends. */
  readonly ends: Int32Array;
  readonly index: ValueIndex;
  /** -1 for a record that is still to be built. */
  readonly frames: Int32Array;
}

/** Answers undefined, here or for a batch, if the general path must do the work. */
export function tunedBuild(
  from: Layout,
  to: Layout,
  leeway?: Leeway,
): ((batch: Batch) => Built | undefined) | undefined {
  if (from.platform !== to.platform && from.fdt.fields.some(({ field }) => field.overlay)) return undefined;
  const movers = new Map<number, Mover>();
  const scratch = new ByteSink();
  let bytes: Buffer;
  const kernel = Kernel.create({
    move(step, start, length, at) {
      try {
        scratch.at = 0;
        movers.get(step)?.(bytes, start, length, scratch);
      } catch (error) {
        if (error instanceof Fault) return 0;
        throw error;
      }
      kernel?.exports.reach(at + scratch.at);
      return at + (kernel ? scratch.bytes.copy(kernel.bytes(at, scratch.at)) : 0);
    },
  });
  if (!kernel) return undefined;

  const table = translation(from.platform.codepage, to.platform.codepage);
  const steps = stepsOf(from.fdt.items, from, to, Boolean(table));
  const packed = pack(STEP, steps);
  const address = kernel.put(packed);
  steps.forEach(({ field }, position) => {
    if (!field) return;
    const [move, moveNull] = [moverFor(field, from, to.platform, leeway), nullMover(field, to)];
    movers.set(address + (position * packed.byteLength) / steps.length, (source, start, length, sink) =>
      length === NULL ? moveNull(source, 0, 0, sink) : move(source, start, length, sink),
    );
  });
  const translates = table && from.platform.codepage !== to.platform.codepage;
  const translate = translates
    ? kernel.translator(kernel.put(Uint8Array.from(table, (byte) => (byte < 0 ? SPECIAL : byte))))
    : undefined;
  const fixed = kernel.top;

  return (batch) => {
    if (!isForKernel(batch)) return undefined;
    const { count, values, fleeting } = batch;
    ({ bytes } = batch);
    kernel.top = fixed;
    const input = kernel.put(bytes);
    const text = translate?.(input, bytes.length) ?? input;
    const room = values.slots.byteLength;
    const [index, frames, ends] = [kernel.reserve(room), kernel.put(values.frames), kernel.reserve(count * 4)];
    kernel.exports.setBuild(kernel.put(values.slots), index, room, to.counts);
    kernel.exports.setMoves(input, text, kernel.top, Number(to.platform.byteOrder === 'little'));
    const size = kernel.exports.build(address, from.fdt.items.length, count, frames, ends, kernel.top);
    return {
      bytes: kernel[fleeting ? 'bytes' : 'copyOfBytes'](kernel.top, kernel.numbers(ends, count).at(-1) ?? 0),
      ends: kernel.copyOfNumbers(ends, count),
      index: new ValueIndex(kernel[fleeting ? 'numbers' : 'copyOfNumbers'](index, size)),
      frames: kernel.copyOfNumbers(frames, count),
    };
  };
}

function stepsOf(items: readonly Item[], from: Layout, to: Layout, translatable: boolean): BuildStep[] {
  const steps = items.map((item): BuildStep[] => {
    if (item.kind === 'field') return [stepOf(item, from, to, translatable)];
    return [{ shape: Shape.Periodic, members: item.members.length }, ...stepsOf(item.members, from, to, translatable)];
  });
  let following = 0;
  for (const [step] of steps.toReversed()) {
    const single = step.shape === Shape.Single;
    step.run = step.longest ? 1 + (single ? following : 0) : 0;
    following = single ? step.run : 0;
  }
  return steps.flat();
}

function stepOf({ field, multiple }: FieldItem, from: Layout, to: Layout, translatable: boolean): BuildStep {
  const kind = kindOf(field, from, to, translatable);
  const { codepage } = to.platform;
  const little = isLittleEndian(field, to.platform);
  const fillers = { A: codepage.blank[0], P: codepage.ebcdic ? 0xf : 0xc, U: codepage.ebcdic ? 0xf0 : 0x30 };
  return {
    field,
    shape: multiple ? Shape.Multiple : Shape.Single,
    kind,
    size: fixedLength(field) || Number(!isText(field) || !field.options.has('NB')),
    prefix: prefixSize(field),
    indicator: to.nullIndicators && field.options.has('NC') ? 2 : 0,
    filler: fillers[field.format as keyof typeof fillers],
    swap: little !== isLittleEndian(field, from.platform),
    zerosFirst: little === (field.format === 'G'),
    longest: usualLength(field, kind),
  };
}

/** The longest stored value that the kernel's `moveUsual` takes; 0 if the field is not for it. */
function usualLength(field: Field, kind: MoveKind): number {
  const size = field.format === 'G' ? 0 : fixedLength(field);
  if (size === 0 || size > USUAL_SIZES[kind]) return 0;
  return kind === MoveKind.Unpack ? (size >> 1) + 1 : size;
}

function kindOf(field: Field, from: Layout, to: Layout, translatable: boolean): MoveKind {
  if (isText(field)) return field.format === 'A' && translatable && !isOpaque(field) ? MoveKind.Text : MoveKind.General;
  if (field.format === 'P') return MoveKind.Packed;
  if (field.format === 'U')
    return !isPacked(field, from) ? MoveKind.Zoned : field.length > 0 ? MoveKind.Unpack : MoveKind.General;
  return field.format === 'G' && from.platform.floats !== to.platform.floats ? MoveKind.General : MoveKind.Binary;
}
