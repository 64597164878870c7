// The general path for users' stages: records as JavaScript objects.
import { parseFdt } from '../adabas/definitions/parse-fdt.js';
import { Fault } from '../adabas/fault.js';
import { HIGHEST_ISN } from '../adabas/fdt.js';
import { built, type Layout, located } from '../adabas/layout.js';
import { Cursor } from '../adabas/records/value-index.js';
import { BatchTransform } from './batch-transform.js';
import { type Batch, batchOf, newSource, point, reject, select } from './batch.js';
import { RecordEditor } from './record-editor.js';
import type { PlannedStage } from './stage.js';
import { callUser, type DecodedRecord } from './user-code.js';

/** A record, several, or null for none. Nothing at all means the record that was given, with any changes made to it. */
export type Mapped = object | readonly object[] | null | undefined | void;

export interface MapOptions {
  /** Field definitions, if the records that are answered have other fields. A comment after a field is its long name. */
  readonly fdt?: string;
  /** Called after the last record. It may answer more. */
  readonly end?: () => Mapped;
}

/** Plans a stage that changes, drops or adds records. A value that is not changed keeps its bytes. */
export function mapRecords(
  layout: Layout,
  map: (record: DecodedRecord) => Mapped,
  options: MapOptions = {},
): PlannedStage {
  const to: Layout =
    options.fdt === undefined
      ? { ...located(layout), extract: built(layout).extract }
      : { ...located(layout), fdt: namedFdt(options.fdt), extract: undefined };
  const editor = new RecordEditor(layout, to);
  const cursor = new Cursor();
  let [added, lastNumber] = [0, 0];

  function each(batch: Batch, answer: (record: DecodedRecord) => Mapped, atEnd = false): Batch {
    const made: { record: number; frame: number; isn: number; number: number }[] = [];
    for (let record = 0; record < batch.count; record++) {
      const before = made.length;
      lastNumber = batch.numbers[record];
      try {
        const given = editor.open(point(cursor, batch, record));
        const answered = callUser(() => answer(given));
        const results: unknown[] = [answered === undefined && !atEnd ? given : (answered ?? [])].flat();
        results.forEach((result, position) => {
          const { frame, isn = position === 0 && !atEnd ? cursor.isn : undefined } = editor.add(result, cursor);
          if (layout.isns) checkIsn(isn, made.slice(before));
          made.push({ record, frame, isn: Number(isn ?? 0), number: lastNumber + added + position });
        });
        const surplus = results.length - (atEnd ? 0 : 1);
        if (surplus < 0) batch.tally.filtered++;
        added += Math.max(surplus, 0);
        batch.tally.added += Math.max(surplus, 0);
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        made.length = before;
        batch.tally.added += Number(atEnd);
        reject(batch, record, error);
      }
    }
    const { bytes, slots } = editor.take(batch.bytes);
    return {
      ...select(
        batch,
        made.map(({ record }) => record),
      ),
      bytes,
      isns: Uint32Array.from(made, ({ isn }) => isn),
      numbers: Float64Array.from(made, ({ number }) => number),
      values: { slots, frames: Int32Array.from(made, ({ frame }) => frame) },
      built: false,
    };
  }

  /** The records added at the end stem from an empty one, and take every route. */
  function end(): Batch | undefined {
    if (!options.end) return undefined;
    const source = newSource(Buffer.alloc(0), 1);
    source.numbers[0] = lastNumber + 1;
    const values = { slots: new Int32Array(layout.fdt.items.length * 2), frames: new Int32Array(1) };
    return each({ ...batchOf(source), routes: Uint32Array.of(0xffff_ffff), values }, options.end, true);
  }

  return {
    layout: { ...to, nullIndicators: to.nullIndicators || to.fdt.hasNulls },
    transform: new BatchTransform<Batch, Batch>({ each: (batch) => each(batch, map), end }),
  };
}

function checkIsn(isn: unknown, siblings: readonly { isn: number }[]): void {
  if (
    typeof isn !== 'number' ||
    !Number.isInteger(isn) ||
    isn < 1 ||
    isn > HIGHEST_ISN ||
    siblings.some((other) => other.isn === isn)
  ) {
    throw new Fault(
      'user-code',
      `A record that is added needs an ISN of its own, and this one has ${typeof isn === 'number' ? isn : 'none'}.`,
      'Set its ISN to a number that no other record has.',
    );
  }
}

function namedFdt(text: string) {
  const names = new Map(
    [...text.matchAll(/^\s*\d+\s*,\s*(\w\w)[^;\n]*;\s*(\S+)\s*$/gm)].map(([, name, longName]) => [name, longName]),
  );
  return parseFdt(text, 'The fdt of mapRecords').fdt.map((entry) => ({ ...entry, longName: names.get(entry.name) }));
}
