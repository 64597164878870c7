// A reject file as an input, so that its records can go through a corrected job.
import { z } from 'zod';
import { ByteSink } from '../byte-sink.js';
import { Fault } from '../fault.js';
import { Cut, Damage, type RecordSource } from '../framing/cut.js';
import { Cutter } from '../framing/cutter.js';
import { lineFramer } from '../framing/framings.js';

/** Of the lines in a reject file. */
export const REJECTS_VERSION = 1;

/** What a replay needs of a line. */
const rejectLine = z.object({
  version: z.literal(REJECTS_VERSION),
  record: z.int().min(1),
  /** Through all inputs, where that differs. */
  number: z.int().min(1).optional(),
  offset: z.int(),
  /** Of its file among the inputs, from 1, if they are partitions or owners. */
  position: z.int().min(1).optional(),
  code: z.string(),
  /** The keys of `input` that the record was read with. A record of a join's second input has none. */
  reading: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).optional(),
  hex: z.string().refine((text) => text.length % 2 === 0 && !/[^0-9a-f]/i.test(text)),
});
export type RejectLine = z.infer<typeof rejectLine>;

export function isRejectFile(head: Buffer): boolean {
  return /^(\ufeff)?\{ ?"version": ?\d+, ?"input":/.test(head.toString('utf8', 0, 40));
}

function parsed(line: Buffer): RejectLine | undefined {
  try {
    return rejectLine.parse(JSON.parse(line.toString().replace(/^\ufeff/, '')));
  } catch {
    return undefined;
  }
}

/** Those of the first line that has any. A long line may be cut off, but they come before its hex. */
export function readingKeysIn(head: Buffer): unknown {
  try {
    return JSON.parse(/[,{] ?"reading": ?(\{[^}]*\})/.exec(head.toString())?.[1] ?? '{}');
  } catch {
    return {};
  }
}

/** The records keep their numbers and offsets. */
export class RejectLines implements RecordSource {
  private readonly lines = new Cutter(lineFramer);

  push(chunk: Buffer, last: boolean): Cut {
    const lines = this.lines.push(chunk, last);
    const [cut, sink] = [new Cut(chunk), new ByteSink()];
    cut.numbers = [];
    cut.files = [];
    for (let position = 0; position < lines.count && !cut.damage; position++) {
      if (lines.record(position).length === 0) continue;
      const line = parsed(lines.record(position));
      if (!line) {
        cut.damage = new Damage(
          `This is no line of a reject file of version ${REJECTS_VERSION}.`,
          'If you edited it, check its JSON and its hex.',
          lines.offsets[position],
        );
        continue;
      }
      if (!line.reading)
        cut.faults.set(
          cut.count,
          new Fault('unmatched', "The record is from a join's second input, and is not replayed."),
        );
      else if (line.code === 'bad-header')
        cut.faults.set(
          cut.count,
          new Fault('bad-header', "The record's header or segments were damaged, so it cannot be replayed."),
        );
      const start = sink.at;
      sink.put(Buffer.from(line.hex, 'hex'));
      cut.add(start, sink.at, line.offset);
      cut.numbers.push(line.number ?? line.record);
      cut.files.push((line.position ?? 1) - 1);
    }
    cut.bytes = sink.take();
    cut.damage ??= lines.damage;
    return cut;
  }
}
