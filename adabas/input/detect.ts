// Finds out how to read an input by trying every reading on its first records.
import { DataError } from '../errors.js';
import { type Cut, LONGEST_RECORD } from '../framing/cut.js';
import { type Framing, PREFIXES } from '../framing/framings.js';
import { kindOfHeader } from '../framing/segment-headers.js';
import { showBytes } from '../phrases.js';
import { candidates, type Known } from './candidates.js';
import { closestOf, explainAmbiguity, explainFailure } from './explain.js';
import type { FramedReading } from './reading.js';
import { cutterFor, joined } from './record-source.js';
import { reads, SAMPLE_SIZE, type Trial, tryReading } from './trial.js';

/** The first bytes of an input. */
export interface Head {
  readonly name: string;
  readonly bytes: Buffer;
  /** Of the whole input, if that is known. */
  readonly size?: number;
}

/** No reading fits. The closest can still show where a record goes wrong. */
export class Misfit extends DataError {
  constructor(
    message: string,
    readonly closest?: FramedReading,
  ) {
    super(message);
  }
}

/** A later tier is tried only if no earlier one has a reading. Almost any file can be cut into pieces of a fixed length. */
const TIERS: readonly (readonly Framing[])[] = [
  ['bdw', 'rdw'],
  [...(Object.keys(PREFIXES) as Framing[]).filter((framing) => framing !== 'rdw'), 'header'],
  ['fixed'],
];

/** So few bad records never count against a reading. Above that, a quarter may be bad. */
const FEW = 3;

/** Answers `more` if a longer head might settle it; `final` forbids that. */
export function detect(
  head: Head,
  known: Known,
  warn: (message: string) => void,
  final = false,
): FramedReading | 'more' {
  const given = known.framing ?? (known.recordLength ? 'fixed' : undefined);
  if (head.bytes.length === 0) return assumed(known);
  const tried: Trial[] = [];
  let wantsMore = false;
  for (const tier of given ? [[given]] : TIERS) {
    // A file that keeps to a framing with lengths has that framing, even if the FDT does not fit its records.
    if (!given && tier[0] === 'fixed' && tried.some((trial) => keepsToFraming(trial, head))) break;
    const trials = tier.flatMap((framing) => trialsOf(framing, head, known, () => (wantsMore = true)));
    tried.push(...trials);
    const best = bestOf(trials.filter((trial) => qualifies(trial, head, Boolean(given))));
    if (best.length === 0) continue;
    if (best.length > 1 && best[0].records > 0) throw new DataError(explainAmbiguity(head, best));
    if (tier[0] === 'fixed' && wantsMore && !final) return 'more';
    return chosen(best[0], known, warn);
  }
  if (wantsMore && !final) return 'more';
  // The job leaves no choice. The run will say what is wrong with each record.
  if (given && tried.length === 1) return chosen(tried[0], known, warn);
  const framed = tried.filter((trial) => given ?? keepsToFraming(trial, head));
  throw new Misfit(explainFailure(head, known, framed), closestOf(framed)?.reading);
}

/** The likeliest reading, for when there is no data to try it on. */
export function assumed(known: Known): FramedReading {
  const framing = known.framing ?? (known.recordLength ? 'fixed' : 'rdw');
  return candidates(known, framing, known.header ?? framing === 'header')[0];
}

function trialsOf(framing: Framing, head: Head, known: Known, wantMore: () => void): Trial[] {
  const whole = head.bytes.length === head.size;
  const cutUp = (reading: FramedReading): Cut => {
    const cutter = cutterFor(reading);
    // Short records are cut from a part of the head only, as no more than the sample is needed.
    const start = joined(cutterFor(reading), reading).push(head.bytes.subarray(0, 1 << 14), false);
    const cut = start.count >= SAMPLE_SIZE ? start : joined(cutter, reading).push(head.bytes, whole);
    if (cut.count <= FEW && !whole && !cut.damage && cutter.needed <= Math.min(head.size ?? Infinity, LONGEST_RECORD))
      wantMore();
    return cut;
  };
  const [plain] = candidates(known, framing, false);
  if (!plain) return [];
  const first = cutterFor(plain).push(head.bytes.subarray(0, 1 << 17), false);
  const header = framing === 'header' || (known.header ?? (first.count > 0 && isHeader(first.record(0))));
  const readings = candidates(known, framing, header);
  const shared = framing === 'fixed' || framing === 'none' || readings.length === 0 ? undefined : cutUp(readings[0]);
  // Once a reading has no fault at all, one that fails on a record of its data cannot be the best.
  let witness: Buffer | undefined;
  return readings.flatMap((reading) => {
    if (shared && witness && !reads(reading, witness)) return [];
    const trial = tryReading(reading, shared ?? cutUp(reading), known.fdtRecords);
    if (trial.clean === trial.records && !trial.damage && qualifies(trial, head, false)) witness ??= trial.lastClean;
    return trial;
  });
}

/** Text can begin with ADAH too, but it has no zero bytes. */
function isHeader(record: Buffer): boolean {
  return (
    kindOfHeader(record) === 'ADAH' &&
    record.length >= 32 &&
    record.subarray(0, 32).filter((byte) => byte === 0).length >= 12
  );
}

function keepsToFraming({ reading, records, damage, firstFault }: Trial, head: Head): boolean {
  const seen = records + (reading.kind === 'compressed' ? reading.preamble.records.length : 0);
  if (reading.framing === 'fixed' || seen === 0 || firstFault?.record.length === 0) return false;
  return (
    seen > FEW ||
    (!damage && head.bytes.length === head.size) ||
    (damage?.cutOff === true && /^[rb]dw$/.test(reading.framing))
  );
}

function qualifies(trial: Trial, head: Head, framingGiven: boolean): boolean {
  const { reading, records, fitting, damage } = trial;
  // An unload that selected nothing still has its FDT.
  if (records === 0)
    return reading.kind === 'compressed' && !damage && head.bytes.length === head.size && trial.recognised;
  const misfits = records - fitting;
  if (fitting === 0 || misfits > fitting || misfits > Math.max(FEW, records / 4)) return false;
  if (reading.framing === 'fixed' && (head.size ?? 0) % (reading.recordLength ?? 1) !== 0) return false;
  // One record can fit a rare framing by chance, so such a framing must also hold for some way.
  return !damage || (reading.framing !== 'none' && (framingGiven || /^[rb]dw$/.test(reading.framing))) || fitting > FEW;
}

function bestOf(trials: Trial[]): Trial[] {
  const share = (count: number, { records, damage }: Trial) => count / (records + Number(Boolean(damage)) || 1);
  const scores: ((trial: Trial, rivals: Trial[]) => number)[] = [
    (trial) => share(trial.clean, trial),
    (trial) => share(trial.fitting, trial),
    // Of two layouts of an unload, one may leave two bytes of every record over and call them descriptor entries.
    (trial, rivals) => (rivals.every(({ reading }) => reading.kind === 'compressed') ? share(trial.bare, trial) : 0),
    // A block of one record looks like a record whose ISN is that record's RDW. An unload's record looks like such a
    // block too, while its ISN is small, so between those two only the fields can decide.
    ({ reading }, rivals) =>
      Number(
        reading.framing === 'bdw' ||
          reading.kind === 'compressed' ||
          !rivals.some((rival) => rival.reading.framing === 'bdw'),
      ),
    // Between unloads, the one that skips the fewest records as the FDT's.
    (trial, rivals) =>
      rivals.every(({ reading }) => reading.kind === 'compressed' && reading.framing === trial.reading.framing)
        ? trial.clean
        : 0,
  ];
  return scores.reduce((left, score) => {
    const best = Math.max(...left.map((trial) => score(trial, left)));
    return left.filter((trial) => score(trial, left) === best);
  }, trials);
}

function chosen({ reading, recognised }: Trial, known: Known, warn: (message: string) => void): FramedReading {
  if (reading.kind !== 'compressed') return reading;
  const { records } = reading.preamble;
  if (records.length > 0 && !recognised) {
    warn(
      `The input begins with ${records.length === 1 ? 'a record' : `${records.length} records`} unlike its data (${showBytes(records[0], 0, records[0].length, 12)}), skipped as the unload's FDT. Set input.fdt_records to confirm the number.`,
    );
  }
  return known.counts ? { ...reading, layout: { ...reading.layout, counts: known.counts } } : reading;
}
