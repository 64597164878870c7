// Hands a batch to kernel/write.ts.

import { Fault } from '../../adabas/fault.js';
import { SLOT_SIZE } from '../../adabas/fdt.js';
import { NULL } from '../../adabas/records/value-index.js';
import type { Batch } from '../batch.js';
import type { Held } from '../formats/format.js';
import { type Showing, shownReader } from '../formats/shown.js';
import type { Table } from '../formats/tables.js';

import { isForKernel, Kernel } from './kernel.js';
import { OP, Program, type Shape } from './program.js';
import { pack } from './structs.js';
import { Texts } from './texts.js';

/** The text is of no use if there are `faulty` records: the positions of those that have a value that cannot be shown. */
export type TunedWrite = (batch: Batch) => (Held & { faulty: ReadonlySet<number> }) | undefined;

/** Of the kernel's class Text: the places of three of its numbers, and how many it has. */
const [BEGIN, AT, ROWS, TEXT] = [0, 1, 3, 4];

/** The kernel sets aside addresses for hundreds of rows. This is reached at about 25,000 columns. */
const WIDEST_ROW = 1 << 20;

/** Answers undefined, here or for a batch, if the general path must do the work. */
export function tunedWrite(tables: readonly Table[], how: Showing, shape: Shape): TunedWrite | undefined {
  /** By the address of its op, what shows a value that the kernel leaves to the general path. */
  const fallbacks = new Map<number, (start: number, length: number) => string>();
  let faulty = new Set<number>();
  let bytes: Buffer;

  const kernel = Kernel.create({
    general(op, row, record, start, length) {
      try {
        append(row, fallbacks.get(op)?.(start, length) ?? '');
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        faulty.add(record);
      }
    },
  });
  if (!kernel) return undefined;
  kernel.exports.setDecimalMark(shape.decimalMark.charCodeAt(0));
  const append = (row: number, text: string): void => {
    const at = kernel.exports.room(row, text.length * 3);
    kernel.numbers(row, TEXT)[AT] = at + kernel.bytes(at, text.length * 3).write(text);
  };

  const { fdt, platform } = how.layout;
  const texts = new Texts(kernel, platform.codepage, shape, Boolean(how.adapt));
  const { ops, usual } = new Program(tables, how, shape, {
    alphabet: (page) => texts.alphabet(page),
    text: (text) => kernel.put(text),
  });
  if (usual > WIDEST_ROW) return undefined;
  const packed = pack(OP, ops);
  const program = kernel.put(packed);
  ops.forEach(({ item, alone = false }, position) => {
    if (!item) return;
    const read = shownReader(item.field, how);
    fallbacks.set(program + (position * packed.byteLength) / ops.length, (start, length) =>
      shape.show(read(bytes, start, length), item.field, alone),
    );
  });
  const nulls = kernel.put(new Int32Array(fdt.fields.length * SLOT_SIZE).fill(NULL));
  const byIsn = tables[0].columns.some(({ kind }) => kind === 'ISN');
  /** What each file had room for. The kernel moves one that outgrows it. */
  const sizes = tables.map(() => 0);
  const fixed = kernel.top;

  return (batch) => {
    if (!isForKernel(batch)) return undefined;
    const { count, values } = batch;
    ({ bytes } = batch);
    faulty = new Set();
    kernel.top = fixed;
    texts.put(batch);
    const [slots, frames] = [kernel.put(values.slots), kernel.put(values.frames)];
    const keys = kernel.put(byIsn ? new Float64Array(batch.isns) : batch.numbers);
    const empty = sizes.flatMap((size) => {
      const begin = kernel.reserve(size);
      return [begin, begin, begin + size, 0];
    });
    const files = kernel.put(Int32Array.from(empty));
    kernel.exports.beginWrite(slots, files, nulls, usual, kernel.top);
    kernel.exports.setKeys(keys, count);
    kernel.exports.write(program, ops.length, frames, count);

    const written = tables.map((_, at) => kernel.numbers(files + at * TEXT * 4, TEXT));
    const parts = written.map((text, at) => {
      const length = text[AT] - text[BEGIN];
      sizes[at] = Math.ceil(length * 1.25);
      return length > 0 ? kernel.copyOfBytes(text[BEGIN], length) : undefined;
    });
    return { parts, rows: written.map((text) => text[ROWS]), faulty };
  };
}
