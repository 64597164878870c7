// Bad records: a line in the reject file for each, or the end of the job.
import { DataError } from '../adabas/errors.js';
import { columnName } from '../adabas/fdt.js';
import { showFault } from '../adabas/input/explain.js';
import { NumberSet } from '../adabas/number-set.js';
import { showCount, showNumber } from '../adabas/phrases.js';
import { showLocation } from '../connectors/locations.js';
import type { Reject } from '../stages/batch.js';
import type { FileSink } from './file-sink.js';
import type { Source } from './source.js';

/** Of the lines in a reject file. */
export const REJECTS_VERSION = 1;

export class Rejects {
  /** Records, each counted once even if several outputs reject it. */
  count = 0;
  private first?: Reject;
  private readonly seen?: NumberSet;

  constructor(
    private readonly placeOf: Source['placeOf'],
    severalOutputs: boolean,
    private readonly file?: { sink: FileSink; max: number },
  ) {
    this.seen = severalOutputs ? new NumberSet() : undefined;
  }

  async add(rejects: readonly Reject[]): Promise<void> {
    if (rejects.length === 0) return;
    const fresh = rejects
      .toSorted((a, b) => a.number - b.number)
      .filter(({ number }) => this.seen?.add(number) ?? true);
    this.first ??= fresh[0];
    if (!this.file)
      throw new DataError(
        `${this.show(fresh[0])}\nTo set bad records aside and go on, add rejects: { to: rejects.jsonl } to the job.`,
      );
    this.count += fresh.length;
    if (this.count > this.file.max) {
      throw new DataError(
        `There are more than the ${showCount(this.file.max, 'bad record')} that rejects.max allows. The first:\n${this.show(this.first)}`,
      );
    }
    await this.file.sink.write(
      Buffer.concat(fresh.map((reject) => Buffer.from(`${JSON.stringify(this.line(reject))}\n`))),
    );
  }

  private show({ fault, number, isn, offset }: Reject): string {
    const { location, record } = this.placeOf(number);
    const place = `record ${showNumber(record)} (${isn ? `ISN ${isn}, ` : ''}byte ${showNumber(offset)})`;
    return `${showLocation(location)}: ${place}: ${showFault(fault)}${fault.advice ? `\n${fault.advice}` : ''}`;
  }

  private line({ fault, number, isn, offset, stage, record: bytes }: Reject): object {
    const { location, record } = this.placeOf(number);
    return {
      version: REJECTS_VERSION,
      input: showLocation(location),
      record,
      offset,
      isn: isn || null,
      stage,
      field: fault.field ? columnName(fault.field) : null,
      index: fault.occurrence[0] ?? null,
      value_index: fault.occurrence[1],
      code: fault.code,
      response: fault.response?.code,
      subcode: fault.response?.subcode,
      message: [fault.message, fault.advice].filter(Boolean).join(' '),
      hex: bytes.toString('hex'),
    };
  }
}
