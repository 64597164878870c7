// Walks two sorted inputs side by side.
import { ByteSink } from '../../adabas/byte-sink.js';
import { Fault } from '../../adabas/fault.js';
import type { Notes } from '../../adabas/notes.js';
import { showNumber } from '../../adabas/phrases.js';
import { addTally, type Batch, batchOf, newSource, newTally, reject } from '../batch.js';
import { batchesOfEntries, endEntry, type EntryBatch, type Stretch } from '../sort/entries.js';
import { compareKeys, KEY_AT, PORTION } from '../sort/spill.js';
import type { JoinOptions } from './options.js';

export interface Side {
  batches(): AsyncGenerator<EntryBatch>;
  /** A record whose fields are all empty. */
  readonly empty: Buffer;
}

interface Place {
  readonly batch: EntryBatch;
  readonly record: number;
}

/** The second input's records with the key at hand. Unless all are wanted, `places` has one. */
interface Partners {
  readonly places: Place[];
  count: number;
}

/** The last field of a joined record. */
const [HAS_FIRST, LACKS_FIRST] = [0, 1].map((byte): Stretch => [Buffer.of(byte), 0, 1]);

export class Matcher {
  /** Records that the join adds are numbered on from here. */
  lastNumber = 0;
  private readonly sink = new ByteSink(1 << 16);
  /** Of all that has happened since the last batch was handed out. */
  private tally = newTally();
  private readonly count: Record<'unmatched' | 'unused' | 'duplicates', (times?: number) => void>;

  constructor(
    private readonly first: Side,
    private readonly second: Side,
    private readonly options: JoinOptions,
    private readonly setting: { notes: Notes; keySize: number; most: number },
  ) {
    const unpaired = (which: string, handling: string) =>
      setting.notes.counter(
        handling === 'drop' ? 'dropped' : 'assumed',
        `Records of the ${which} input without a partner.`,
      );
    this.count = {
      unmatched: unpaired('first', options.unmatched),
      unused: unpaired('second', options.unused),
      duplicates: setting.notes.counter(
        'dropped',
        `Records of the second input that are not the ${options.duplicates} with their key.`,
      ),
    };
  }

  async *batches(): AsyncGenerator<Batch> {
    const own = new SideReader(this.first, ({ tally }) => addTally(this.tally, tally));
    const other = new SideReader(this.second, (batch) => addTally(this.tally, asSecond(batch).tally));
    let partners: Partners | undefined;
    await Promise.all([own.load(), other.load()]);
    while (own.place || other.place) {
      const [one, another] = [own.place, other.place];
      const belongs = (place?: Place) => place && partners && this.order(place, partners.places[0]) === 0;
      let moved = other;
      if (another && partners && belongs(another)) this.addPartner(partners, another);
      else if (one && partners && belongs(one)) moved = (this.pair(one, partners), own);
      else {
        const order = !one ? 1 : !another ? -1 : this.order(one, another);
        if (one && order < 0) moved = (this.alone(one, 'unmatched'), own);
        else if (another && order === 0 && !this.isNull(another)) partners = { places: [another], count: 1 };
        else if (another) this.alone(another, 'unused');
      }
      if (!moved.next()) await moved.load();
      if (this.sink.at >= PORTION || this.tally.rejects.length >= 1000) yield* this.take();
    }
    yield* this.take();
  }

  private order(one: Place, other: Place): number {
    return compareKeys(
      one.batch.source.bytes,
      entryAt(one),
      other.batch.source.bytes,
      entryAt(other),
      this.setting.keySize,
    );
  }

  private isNull(place: Place): boolean {
    return place.batch.source.bytes[entryAt(place) + KEY_AT + this.setting.keySize - 1] === 0;
  }

  private addPartner(partners: Partners, place: Place): void {
    const { duplicates } = this.options;
    partners.count++;
    if (duplicates === 'all') partners.places.push(place);
    else if (duplicates === 'last') partners.places[0] = place;
    if (duplicates === 'first' || duplicates === 'last') this.count.duplicates();
  }

  private pair(own: Place, { places, count }: Partners): void {
    if (count > 1 && this.options.duplicates === 'reject') {
      const advice = 'To choose, set join: { duplicates: first }, or last or all.';
      return this.reject(
        own,
        new Fault('duplicate', `The second input has ${showNumber(count)} records with this key.`, advice),
      );
    }
    this.tally.added += places.length - 1;
    places.forEach((other, at) =>
      this.write(own, [pieceOf(own), pieceOf(other), HAS_FIRST], isnOf(own) || isnOf(other), at > 0),
    );
  }

  private alone(place: Place, key: 'unmatched' | 'unused'): void {
    const handling = this.options[key];
    const second = key === 'unused';
    if (second && handling !== 'drop') this.tally.added++;
    if (handling === 'reject') {
      const advice = `To allow that, set join: { ${key}: keep }, or drop.`;
      return this.reject(
        place,
        new Fault('unmatched', `The ${second ? 'first' : 'second'} input has no record with this key.`, advice),
      );
    }
    this.count[key]();
    const { empty } = second ? this.first : this.second;
    const pieces: Stretch[] = [pieceOf(place), [empty, 0, empty.length]];
    if (handling === 'keep')
      this.write(place, second ? [...pieces.reverse(), LACKS_FIRST] : [...pieces, HAS_FIRST], isnOf(place), second);
    else if (!second) this.tally.filtered++;
  }

  private reject({ batch, record }: Place, fault: Fault): void {
    reject({ ...batch, tally: this.tally }, record, fault);
  }

  private write({ batch, record }: Place, pieces: Stretch[], isn: number, added: boolean): void {
    const start = this.sink.at;
    this.sink.fill(0, KEY_AT);
    endEntry(this.sink, start, batch, record, {
      pieces,
      isn,
      number: added ? ++this.lastNumber : batch.numbers[record],
    });
  }

  private *take(): Generator<Batch> {
    yield batchOf(newSource(Buffer.alloc(0), 0), this.tally);
    this.tally = newTally();
    yield* batchesOfEntries(this.sink.take(), 0, this.setting.most);
  }
}

/** The counts of a job are those of its first input. A record of the second enters them only if it is kept or rejected. */
export function asSecond(batch: Batch): Batch {
  return { ...batch, tally: { ...batch.tally, read: 0, added: batch.tally.rejected } };
}

const entryAt = ({ batch, record }: Place) => batch.entries[batch.rows[record]];
const isnOf = ({ batch, record }: Place) => batch.isns[record];
const pieceOf = ({ batch, record }: Place): Stretch => [batch.bytes, batch.starts[record], batch.ends[record]];

class SideReader {
  /** Undefined after the last record. */
  place?: Place;
  private readonly batches: AsyncGenerator<EntryBatch>;

  constructor(
    side: Side,
    private readonly seen: (batch: Batch) => void,
  ) {
    this.batches = side.batches();
  }

  /** False if the next record must be loaded. */
  next(): boolean {
    const { place } = this;
    this.place =
      place && place.record + 1 < place.batch.count ? { batch: place.batch, record: place.record + 1 } : undefined;
    return this.place !== undefined;
  }

  async load(): Promise<void> {
    while (!this.place) {
      const result = await this.batches.next();
      if (result.done) return;
      this.seen(result.value);
      if (result.value.count > 0) this.place = { batch: result.value, record: 0 };
    }
  }
}
