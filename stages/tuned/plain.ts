// Hands the values of Parquet's columns to kernel/plain.ts.
import type { ByteSink } from '../../adabas/byte-sink.js';
import type { Field } from '../../adabas/fdt.js';
import { kindOf } from '../../adabas/values/codec.js';
import { smallIntegerReader } from '../../adabas/values/integers.js';
import { OpKind } from '../../kernel/contract.js';
import type { Batch } from '../batch.js';
import type { Showing } from '../formats/shown.js';
import { isForKernel, Kernel } from './kernel.js';
import { OP, storedAs } from './program.js';
import { pack } from './structs.js';
import { Texts } from './texts.js';

/**
 * Takes the places of a column's values in the index, of which none is NULL. What it answers appends the values from
 * `first` on, and answers the next that is for the general path.
 */
export type TunedColumn = (places: Int32Array) => ((first: number, sink: ByteSink) => number) | undefined;

export class TunedPlain {
  private readonly texts: Texts;
  /** The first byte that is free for a batch, and for a column of the batch at hand. */
  private fixed?: number;
  private free = 0;
  /** The address of the batch's index; 0 if the batch is too large. */
  private index = 0;

  private constructor(
    private readonly kernel: Kernel,
    private readonly how: Showing,
  ) {
    this.texts = new Texts(kernel, how.layout.platform.codepage, { escape: (char) => char, needsQuotes: () => false });
  }

  static create(how: Showing): TunedPlain | undefined {
    const kernel = Kernel.create();
    return kernel && new TunedPlain(kernel, how);
  }

  /** `width` is that of Parquet's type, if it is an integer. All columns must be asked for before the first batch. */
  column(field: Field, width: 4 | 8 | undefined): TunedColumn | undefined {
    const { kernel } = this;
    const { layout, emptyIsNull } = this.how;
    const stored = storedAs(field, layout, this.texts);
    const text = stored.kind === OpKind.Text;
    const integer =
      width && (kindOf(field) === 'decimal' || field.type === 'natural-date') && smallIntegerReader(field, layout);
    if (stored.kind === OpKind.General || !(text || integer) || (emptyIsNull && field.options.has('NU')))
      return undefined;
    const op = kernel.put(pack(OP, [{ ...stored, width }]));

    return (places) => {
      if (this.index === 0) return undefined;
      kernel.top = this.free;
      const list = kernel.put(places);
      return (first, sink) => {
        const output = kernel.top;
        const done = kernel.exports[text ? 'plainTexts' : 'plainIntegers'](
          op,
          this.index,
          list + first * 4,
          places.length - first,
          output,
        );
        if (done > 0) sink.put(kernel.bytes(output, kernel.exports.plainEnd() - output));
        return first + done;
      };
    };
  }

  begin(batch: Batch): void {
    const { kernel } = this;

    this.index = 0;
    if (!isForKernel(batch)) return;
    kernel.top = this.fixed ??= kernel.top;
    this.texts.put(batch);
    this.index = kernel.put(batch.values.slots);
    this.free = kernel.top;
  }
}
