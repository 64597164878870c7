// Bad records: a line in the reject file for each, or the end of the job.
import { DataError } from '../adabas/errors.js';
import { columnName } from '../adabas/fdt.js';
import { showFault } from '../adabas/input/explain.js';
import { keysOf } from '../adabas/input/reading.js';
import { type RejectLine, REJECTS_VERSION } from '../adabas/input/reject-lines.js';
import { NumberSet } from '../adabas/number-set.js';
import { shellQuoted, showCount, showNumber } from '../adabas/phrases.js';
import { builtIns } from '../config/variables.js';
import { showLocation } from '../connectors/locations.js';
import type { Reject, Tally } from '../stages/batch.js';
import type { Plan } from './plan.js';
import { type InputCount, placeIn } from './source.js';

export class Rejects {
  /** Records, each counted once even if several outputs reject it. */
  count = 0;
  private first?: Reject;
  private readonly seen?: NumberSet;

  constructor(
    private readonly plan: Plan,
    private readonly counts: readonly InputCount[],
  ) {
    this.seen = plan.outputs.length > 1 ? new NumberSet() : undefined;
  }

  /** Answers the rejects that are new, or throws if the job must stop. */
  admit({ rejects, failure }: Pick<Tally, 'rejects' | 'failure'>): Reject[] {
    const fresh = rejects
      .toSorted((a, b) => a.number - b.number)
      .filter(({ number }) => this.seen?.add(number) ?? true);
    const max = this.plan.rejects?.max;
    this.first ??= fresh.at(0);
    if (this.first && max === undefined)
      throw new DataError(
        `${this.show(this.first)}${this.hint(this.first)}\nTo set bad records aside and go on, add rejects: { to: rejects.jsonl } to the job.`,
      );
    this.count += fresh.length;
    if (this.first && max !== undefined && this.count > max)
      throw new DataError(
        `There are more than the ${showCount(max, 'bad record')} that rejects.max allows. The first:\n${this.show(this.first)}`,
      );
    if (failure) throw failure;
    return fresh;
  }

  lines(rejects: readonly Reject[]): Buffer {
    return Buffer.concat(rejects.map((reject) => Buffer.from(`${JSON.stringify(this.line(reject))}\n`)));
  }

  private show({ fault, number, isn, offset }: Reject): string {
    const { location, record } = this.plan.others.placeOf(number) ?? placeIn(this.counts, number);
    const place = `record ${showNumber(record)} (${isn ? `ISN ${isn}, ` : ''}byte ${showNumber(offset)})`;
    return `${showLocation(location)}: ${place}: ${showFault(fault)}${fault.advice ? `\n${fault.advice}` : ''}`;
  }

  /** The command that shows the record's bytes. */
  private hint({ number }: Reject): string {
    const { job, input, others } = this.plan;
    if (
      !job.file ||
      others.placeOf(number) ||
      input.files.some(({ size }) => size === undefined) ||
      job.input.each === false
    )
      return '';
    const word = (text: string) => (/^[\w./:=-]+$/.test(text) ? text : shellQuoted(text));
    const sets = Object.keys(job.text?.variables ?? {}).filter(
      (name) => job.text?.yaml.includes(`\${${name}}`) && !(name in builtIns('')),
    );
    return `\nTry: adaflow inspect ${word(showLocation(job.file))}${sets.map((name) => ` --set ${word(name)}=...`).join('')} --record ${number}`;
  }

  private line({
    fault,
    number,
    isn,
    offset,
    stage,
    record: bytes,
    file: position,
  }: Reject): RejectLine & Record<string, unknown> {
    const other = this.plan.others.placeOf(number);
    const { location, record } = other ?? placeIn(this.counts, number);
    const { reading, options } = this.plan.input;
    const file = other || !(options.vista ?? options.owners) ? undefined : position;
    return {
      version: REJECTS_VERSION,
      input: showLocation(location),
      record,
      number: other || number === record ? undefined : number,
      position: file === undefined ? undefined : file + 1,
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
      reading: other ? undefined : { ...keysOf(reading), counts: reading.layout.counts },
      hex: bytes.toString('hex'),
    };
  }
}
