// The figures of ADAMER. The vendor's hash and its rule for overflow are unpublished, so this is a model of them.
import { JobError } from '../../adabas/errors.js';
import { faultOf } from '../../adabas/fault.js';
import { fixedLength, isText } from '../../adabas/fdt.js';
import { isCompressed, type Layout } from '../../adabas/layout.js';
import { Compressor } from '../../adabas/records/compressor.js';
import { Cursor } from '../../adabas/records/value-index.js';
import { dataStorage, type Device, DEVICES } from '../../adabas/space.js';
import { abs } from '../../adabas/values/decimal.js';
import { blankTrimmer } from '../../adabas/values/empty.js';
import { integerReader } from '../../adabas/values/integers.js';

export interface AdamOptions {
  /** ISN, or a unique descriptor. */
  readonly key: string;
  readonly maxIsn?: number;
  readonly device: Device;
  readonly padding: number;
  /** In cylinders. */
  readonly sizes?: readonly number[];
  readonly bits: readonly number[];
}

/** `ios` is null if the records do not fit. */
interface Figures {
  readonly ios: number | null;
  readonly usage: number;
}

export interface AdamReport {
  readonly estimate: true;
  readonly key: string;
  readonly device: Device;
  readonly padding: number;
  readonly max_isn: number;
  readonly rows: {
    readonly cylinders: number;
    readonly bits: number;
    readonly read: Figures;
    readonly at_max_isn: Figures;
  }[];
}

/** The first so many records stand for all: they are put into a file that is smaller in proportion. */
const SAMPLE = 200_000;
/** Fewer records are repeated under other keys, so that they fill enough blocks to tell. */
const LEAST_MODELLED = 20_000;
const STORED_HEADER = 6;
/** A record that is not in its home block costs that block, the address converter and its own; by a descriptor, the index too. */
const OVERFLOW_IOS = { isn: 3, descriptor: 4 };
const GROWTH = 1.33;
const PRIME = 4_294_967_291n;

export class AdamEstimate {
  private records = 0;
  private highestIsn = 0;
  private readonly keys: bigint[] = [];
  private readonly sizes: number[] = [];
  private readonly keyOf: (cursor: Cursor) => bigint;
  private readonly compressor?: Compressor;

  constructor(
    layout: Layout,
    private readonly options: AdamOptions,
  ) {
    this.keyOf = keyReader(options.key, layout);
    if (!isCompressed(layout)) this.compressor = new Compressor({ ...layout, counts: 2 });
  }

  add(cursor: Cursor, length: number): void {
    const { compressor } = this;
    this.highestIsn = Math.max(this.highestIsn, cursor.isn);
    if (++this.records > SAMPLE) return;
    if (compressor) compressor.sink.at = 0;
    const stored = compressor && !faultOf(() => compressor.write(cursor)) ? compressor.sink.at : length;
    this.keys.push(this.keyOf(cursor));
    this.sizes.push(stored + STORED_HEADER);
  }

  report(): AdamReport | undefined {
    const { records, sizes } = this;
    const { key, device, padding, bits } = this.options;
    if (records === 0) return undefined;
    const maxIsn = this.options.maxIsn ?? Math.max(records, this.highestIsn);
    const mean = sizes.reduce((a, b) => a + b) / sizes.length;
    const { cylinders: least, usable } = dataStorage(device, padding, maxIsn, maxIsn * mean);
    const usual = [least];
    while (usual.length < 4) usual.push(Math.ceil(usual[usual.length - 1] * GROWTH));
    const hashes = bits.map((cut) =>
      Uint32Array.from(this.keys, (value) => scattered(Number((value >> BigInt(cut)) % PRIME))),
    );
    const {
      data: [blockSize, perTrack],
      tracks,
    } = DEVICES[device];
    const rows = (this.options.sizes ?? usual).flatMap((cylinders) =>
      bits.map((cut, at) => {
        const blocks = cylinders * tracks * perTrack;
        const figures = (population: number): Figures => ({
          ios: population * mean > blocks * usable ? null : this.averageIos(hashes[at], population, blocks, usable),
          usage: Math.round((population * mean * 1000) / (blocks * blockSize)) / 10,
        });
        return { cylinders, bits: cut, read: figures(records), at_max_isn: figures(maxIsn) };
      }),
    );
    return { estimate: true, key, device, padding, max_isn: maxIsn, rows };
  }

  private averageIos(hashes: Uint32Array, population: number, allBlocks: number, usable: number): number {
    const copies = Math.max(Math.floor(Math.min(population, LEAST_MODELLED) / hashes.length), 1);
    const blocks = Math.max(Math.round((allBlocks * hashes.length * copies) / population), 1);
    const filled = new Map<number, number>();
    let overflows = 0;
    for (let copy = 0; copy < copies; copy++) {
      this.sizes.forEach((size, record) => {
        const home = scattered(hashes[record] + copy) % blocks;
        const bytes = (filled.get(home) ?? 0) + size;
        if (bytes > usable) overflows++;
        else filled.set(home, bytes);
      });
    }
    const cost = OVERFLOW_IOS[this.options.key.toUpperCase() === 'ISN' ? 'isn' : 'descriptor'];
    return Math.round((1 + ((cost - 1) * overflows) / hashes.length / copies) * 1000) / 1000;
  }
}

/** The key's compressed bytes as one number, because bits are cut from the right of those. */
function keyReader(key: string, layout: Layout): (cursor: Cursor) => bigint {
  if (key.toUpperCase() === 'ISN') return (cursor) => BigInt(layout.isns ? cursor.isn : cursor.number);
  const item = layout.fdt.itemOf(layout.fdt.get(key));
  if (
    item?.kind !== 'field' ||
    item.parent ||
    item.multiple ||
    !item.field.options.has('UQ') ||
    item.field.options.has('NU') ||
    !fixedLength(item.field)
  )
    throw new JobError(
      `${key} cannot be an ADAM key. That is ISN, or a UQ descriptor of fixed length that is not NU, MU or in a PE.`,
    );
  const { field, slot } = item;
  const [trim, read] = [blankTrimmer(field, layout), integerReader(field, layout)];
  return ({ bytes, slots, frame }) => {
    const [start, length] = [slots[frame + slot], Math.max(slots[frame + slot + 1], 0)];
    if (isText(field)) return BigInt(`0x0${bytes.toString('hex', start, start + trim(bytes, start, length))}`);
    const value = read(bytes, start, length);
    return 'PU'.includes(field.format)
      ? BigInt(`0x${abs(value)}${value < 0n ? 'd' : 'f'}`)
      : BigInt.asUintN(field.length * 8, value);
  };
}

/** Any hash that scatters well would do. */
function scattered(hash: number): number {
  for (let round = 0; round < 3; round++) hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
  return (hash ^ (hash >>> 15)) >>> 0;
}
