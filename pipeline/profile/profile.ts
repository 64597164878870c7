// What a job's input holds, field by field. Nothing is written.
import { faultOf } from '../../adabas/fault.js';
import { columnName, entryOf, type FieldItem, type Item, repeats } from '../../adabas/fdt.js';
import { Contents, type Opener, openerFor } from '../../adabas/input/envelope.js';
import { showFault } from '../../adabas/input/explain.js';
import type { Layout } from '../../adabas/layout.js';
import { Notes } from '../../adabas/notes.js';
import { eachSlot } from '../../adabas/records/census.js';
import { scannerFor } from '../../adabas/records/scanner-for.js';
import { Scanner } from '../../adabas/records/scanner.js';
import { Cursor, ValueIndex } from '../../adabas/records/value-index.js';
import type { Job } from '../../config/job.js';
import { showLocation } from '../../connectors/locations.js';
import { point, type Reject, select } from '../../stages/batch.js';
import { batchScanner } from '../../stages/decompress.js';
import { planJob, throwObstacle } from '../plan.js';
import { Source } from '../source.js';
import { AdamEstimate, type AdamOptions, type AdamReport } from './adam.js';
import { FieldProfile, type FieldReport } from './field-profile.js';
import { type Bin, Histogram } from './histogram.js';
import { type Finding, SET_ASIDE } from './suspects.js';

export const PROFILE_VERSION = 1;

export interface Profile {
  readonly version: typeof PROFILE_VERSION;
  readonly input: string[];
  readonly records: number;
  /** Records whose fields cannot be found. They are in none of the other figures. */
  readonly unreadable?: Finding;
  readonly fields: FieldReport[];
  /** For each MU and PE. An MU in a PE is counted in each occurrence. */
  readonly occurrences: { readonly name: string; readonly most: number; readonly bins: Bin[] }[];
  readonly adam?: AdamReport;
  readonly warnings: string[];
}

export async function profile(
  job: Job,
  options: { limit?: number; adam?: AdamOptions; alsoWritten?: string[] } = {},
): Promise<Profile> {
  const { limit = Infinity } = options;
  const plan = await planJob({ ...job, stages: [], outputs: [] }, options);
  throwObstacle(plan);
  const { layout } = plan.input.reading;
  const profiler = new Profiler(layout);
  const adam = options.adam && new AdamEstimate(layout, options.adam);
  const scan = batchScanner(layout, { notes: new Notes() }, false);
  const open = openerFor(plan.input.reading);
  const cursor = new Cursor();
  let records = 0;
  let warnings: Record<string, string> = {};
  for await (const batch of new Source(plan.input).batches()) {
    const wanted = batch.numbers.findIndex((number) => number > limit);
    const good = scan(wanted < 0 ? batch : select(batch, [...batch.rows.keys()].slice(0, wanted)));
    for (let record = 0; record < good.count; record++) {
      profiler.see(point(cursor, good, record), true);
      adam?.add(cursor, good.ends[record] - good.starts[record]);
    }
    const bad = batch.tally.rejects.filter(({ number }) => number <= limit);
    for (const reject of bad) profiler.seeRejected(reject, open);
    warnings = { ...batch.tally.warnings, ...warnings };
    if ((records += good.count + bad.length) >= limit) break;
    if (batch.tally.failure) throw batch.tally.failure;
  }
  return {
    version: PROFILE_VERSION,
    input: plan.input.files.map(({ location }) => showLocation(location)),
    records,
    unreadable: profiler.unreadable,
    fields: profiler.fields.map(({ profile: one }) => one.report()),
    occurrences: profiler.lists.map(({ item, counts }) => ({
      name: columnName(entryOf(item)),
      most: counts.highest,
      bins: counts.bins(),
    })),
    adam: adam?.report(),
    warnings: [...plan.warnings, ...Object.values(warnings)],
  };
}

class Profiler {
  readonly fields: { item: FieldItem; profile: FieldProfile }[];
  readonly lists: { item: Item; counts: Histogram }[];
  unreadable?: Finding;
  private readonly lenient: Scanner;

  constructor(layout: Layout) {
    const { fields, items } = layout.fdt;
    this.fields = fields.map((item) => ({ item, profile: new FieldProfile(item.field, layout) }));
    const all = items.flatMap((item): Item[] => (item.kind === 'periodic' ? [item, ...item.members] : [item]));
    this.lists = all.filter((item) => repeats(entryOf(item))).map((item) => ({ item, counts: new Histogram() }));
    this.lenient = scannerFor(layout, { notes: new Notes(), structureOnly: true });
  }

  see(cursor: Cursor, checked: boolean): void {
    const { bytes, slots, frame, number } = cursor;
    for (const { item, profile: one } of this.fields)
      eachSlot(cursor, item, (slot) => one.see(bytes, slots[slot], slots[slot + 1], number, checked));
    for (const { item, counts } of this.lists) {
      if (item.kind === 'periodic') counts.add(slots[frame + item.slot + 1]);
      else eachSlot(cursor, { ...item, multiple: false }, (slot) => counts.add(slots[slot + 1]));
    }
  }

  /** A run reports only a record's first bad value. Here all its values are looked at, if they can be found. */
  seeRejected({ fault, record: bytes, number, stage }: Reject, open: Opener): void {
    const [contents, index] = [new Contents(), new ValueIndex()];
    const misfit =
      stage === 'unload'
        ? fault
        : (open(bytes, 0, bytes.length, contents) ??
          faultOf(() => this.lenient.scan(bytes, contents.start, contents.end, index)));
    if (misfit) {
      const { count = 0, ...first } = this.unreadable ?? { message: showFault(misfit), record: number, fix: SET_ASIDE };
      this.unreadable = { ...first, count: count + 1 };
      return;
    }
    if (fault.code !== 'bad-packed' && fault.code !== 'bad-zoned')
      this.fields.find(({ item }) => item.field === fault.field)?.profile.invalid(fault, number);
    this.see(Object.assign(new Cursor(), { bytes, slots: index.slots, number }), false);
  }
}
