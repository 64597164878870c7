import { Cut, type RecordSource } from '../framing/cut.js';
import { showCount } from '../phrases.js';
import { type BackupItem, BackupItems, ItemType, unlikeBackups } from './items.js';

/** A record's length and its ISN. */
const RECORD_HEADER = 6;

/** The records of one file of a backup. In the end they are checked against the file's address converter. */
export class BackupRecords implements RecordSource {
  private readonly items = new BackupItems();
  /** The number of records and the sum of their block numbers, as found and as the address converter lists them. */
  private readonly found = { count: 0, blocks: 0 };
  private listed?: { count: number; blocks: number };

  constructor(private readonly file: number) {}

  push(chunk: Buffer, last: boolean): Cut {
    const { bytes, items, damage } = this.items.push(chunk, last);
    const cut = new Cut(bytes);
    for (const item of items) {
      if (item.type === ItemType.End) this.compare(item, cut);
      else if (item.file === this.file && item.type === ItemType.AddressConverter) this.list(bytes, item);
      else if (item.file === this.file && item.type === ItemType.Data) this.cutBlock(item, cut);
      if (cut.damage) return cut;
    }
    cut.damage = damage;
    return cut;
  }

  private cutBlock({ start, end, offset, rabn }: BackupItem, cut: Cut): void {
    const { bytes } = cut;
    const used = end - start < 4 ? Infinity : start + bytes.readUInt32LE(start);
    let at = start + 4;
    while (at < used && used <= end) {
      const length = at + RECORD_HEADER <= used ? bytes.readUInt16LE(at) : 0;
      if (length < RECORD_HEADER || at + length > used) break;
      cut.add(at, at + length, offset + at - start);
      at += length;
      this.found.count++;
      this.found.blocks = (this.found.blocks + rabn) >>> 0;
    }
    if (at !== used) cut.damage = unlikeBackups(`The records of block ${rabn} do not fill it.`, offset + at - start);
  }

  private list(bytes: Buffer, { start, end }: BackupItem): void {
    const listed = (this.listed ??= { count: 0, blocks: 0 });
    for (let at = start; at + 4 <= end; at += 4) {
      const rabn = bytes.readUInt32LE(at);
      listed.count += Number(rabn !== 0);
      listed.blocks = (listed.blocks + rabn) >>> 0;
    }
  }

  private compare({ offset }: BackupItem, cut: Cut): void {
    const { found, listed = found } = this;
    if (found.count === listed.count && found.blocks === listed.blocks) return;
    const other = found.count === listed.count ? 'them in other blocks' : showCount(listed.count, 'record');
    cut.damage = unlikeBackups(
      `The data blocks hold ${showCount(found.count, 'record')}, and the address converter lists ${other}.`,
      offset,
    );
  }
}
