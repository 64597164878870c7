// Hands a batch to kernel/write.ts, table by table.
import type { Codepage } from '../../adabas/codepages/codepage.js';
import { Fault } from '../../adabas/fault.js';
import type { Batch } from '../batch.js';
import type { Sift, Written } from '../formats/format.js';
import { type Showing, shownReader } from '../formats/shown.js';
import type { Table } from '../formats/tables.js';
import { alphabetOf, hasAlphabet } from './alphabet.js';
import { type General, Kernel, LARGEST_BATCH } from './kernel.js';
import { OP, Program, type Shape } from './program.js';
import { pack } from './structs.js';

/** Writes a value that the kernel leaves to the general path. The numbers are the PE occurrence and the MU value. */
type Fallback = (bytes: Buffer, start: number, length: number, numbers: [number, number]) => string;

/** Answers undefined, here or for a batch, if the general path must do the work. */
export function tunedEncoder(
  tables: readonly Table[],
  how: Showing,
  shape: Shape,
  sift: Sift,
): ((batch: Batch) => Written | undefined) | undefined {
  const fallbacks = new Map<number, Fallback>();
  const faults = new Map<number, Fault>();
  let bytes: Buffer;

  const general: General = (op, record, occurrence, position, start, length, at) => {
    try {
      const text = fallbacks.get(op)?.(bytes, start, length, [occurrence, position]) ?? '';
      kernel?.exports.reach(at + text.length * 3);
      return at + (kernel?.bytes(at, text.length * 3).write(text) ?? 0);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      if (!faults.has(record)) faults.set(record, error);
      return at;
    }
  };
  const kernel = Kernel.create({ general });
  if (!kernel) return undefined;

  const alphabets = new Map<Codepage, number>();
  const alphabet = (page: Codepage) => {
    const address = alphabets.get(page) ?? kernel.put(alphabetOf(page, shape, Boolean(how.adapt)));
    alphabets.set(page, address);
    return address;
  };
  const programs = tables.map((table) => {
    const { ops, alone } = new Program(table, how, shape, { alphabet, text: (text) => kernel.put(text) });
    const packed = pack(OP, ops);
    const address = kernel.put(packed);
    ops.forEach(({ item }, position) => {
      if (!item) return;
      const read = shownReader(item.field, how);
      fallbacks.set(
        address + (position * packed.byteLength) / ops.length,
        (source, start, length, [occurrence, value]) => {
          try {
            return shape.show(read(source, start, length), item.field, alone);
          } catch (error) {
            if (error instanceof Fault)
              error.occurrence = [...(item.parent ? [occurrence] : []), ...(item.multiple ? [value] : [])];
            throw error;
          }
        },
      );
    });
    return { address, count: ops.length };
  });
  const { codepage } = how.layout.platform;
  const main = hasAlphabet(codepage) ? alphabet(codepage) : 0;
  const byIsn = tables[0].columns.some(({ kind }) => kind === 'ISN');
  const fixed = kernel.top;

  return (batch) => {
    const { count, values } = batch;
    if (!values || batch.bytes.length + values.slots.byteLength > LARGEST_BATCH * 4) return undefined;
    ({ bytes } = batch);
    faults.clear();
    kernel.top = fixed;
    const [input, translation] = [kernel.put(bytes), kernel.reserve(bytes.length)];
    // For a few selected records, translating the whole batch does not pay.
    const translated = count * 8 > batch.source.starts.length ? main : 0;
    if (translated) kernel.exports.translate(main, input, bytes.length, translation);
    kernel.exports.setBatch(
      input,
      translation,
      translated,
      kernel.put(values.slots),
      kernel.put(values.frames),
      kernel.reserve(count * 16),
    );
    kernel.exports.setKeys(kernel.put(byIsn ? new Float64Array(batch.isns) : batch.numbers), count);

    const marksAt = kernel.reserve(count * 8);
    const written = programs.map((program): TableText => {
      kernel.exports.writeTable(program.address, program.count, count, marksAt, kernel.top);
      const marks = kernel.copyOfNumbers(marksAt, count * 2);
      return { text: kernel.copyOfBytes(kernel.top, marks.at(-2) ?? 0), marks };
    });

    const records: number[] = [];
    const takesAll = faults.size === 0 && how.layout.limit === undefined;
    const kept = takesAll
      ? batch
      : sift(batch, (record) => {
          if (faults.has(record)) throw faults.get(record) as Fault;
          records.push(record);
        });
    const parts = written.map((table) =>
      kept.count === count ? { text: table.text, rows: table.marks.at(-1) ?? 0 } : partOf(table, records),
    );
    return {
      parts: parts.map(({ text }) => (text.length > 0 ? text : undefined)),
      rows: parts.map(({ rows }) => rows),
      kept,
    };
  };
}

/** `marks` has, for each record, the bytes and the rows up to its end. */
interface TableText {
  readonly text: Buffer;
  readonly marks: Int32Array;
}

function partOf({ text, marks }: TableText, records: readonly number[]): { text: Buffer; rows: number } {
  const mark = (record: number, which: 0 | 1) => (record < 0 ? 0 : marks[record * 2 + which]);
  return {
    text: Buffer.concat(records.map((record) => text.subarray(mark(record - 1, 0), mark(record, 0)))),
    rows: records.reduce((sum, record) => sum + mark(record, 1) - mark(record - 1, 1), 0),
  };
}
