// The container of an open-systems ADABCK backup: a header, then chunks of numbered items. Its layout is unpublished;
// this is what backups of versions 6.7.1 and 7.4.0 show, and every length and number in it is checked.
import { Damage, LONGEST_RECORD } from '../framing/cut.js';
import { Cutter } from '../framing/cutter.js';
import type { Framer } from '../framing/framings.js';
import { showNumber } from '../phrases.js';
import { ASK_FOR_ADADCU } from '../records/backup-scanner.js';

const [HEADER_SIZE, ITEM_HEADER_SIZE] = [64, 20];

export enum ItemType {
  End = 0x00,
  Data = 0x09,
  ControlBlock = 0x0a,
  Fdt = 0x0b,
  AddressConverter = 0x0c,
}

export interface BackupItem {
  readonly type: ItemType;
  readonly file: number;
  readonly rabn: number;
  /** Of the payload, in `bytes` and in the backup. */
  readonly start: number;
  readonly end: number;
  readonly offset: number;
}

/** The version of Adabas that wrote the backup; undefined if this is none. */
export function backupVersion(head: Buffer): string | undefined {
  return head.length < HEADER_SIZE ? undefined : /^O(\d+\.\d+\.\d+)/.exec(head.toString('latin1', 0x0e, 0x18))?.[1];
}

export function unlikeBackups(what: string, offset = 0): Damage {
  return new Damage(
    what,
    `The backup is damaged, or of a kind that is not read: compressed, encrypted or in several parts. ${ASK_FOR_ADADCU}`,
    offset,
  );
}

export class BackupItems {
  private ended = false;
  private number = 0;
  /** Bytes of the current chunk that are still to come. */
  private left = 0;
  private started = false;
  private readonly cutter = new Cutter((...args) => this.frame(...args));

  push(chunk: Buffer, last: boolean): { bytes: Buffer; items: BackupItem[]; damage?: Damage } {
    const cut = this.cutter.push(chunk, last);
    const { bytes } = cut;
    const items = [...cut.starts.subarray(0, cut.count)].flatMap((header, position): BackupItem[] => {
      if (cut.ends[position] === header) return [];
      const type: ItemType = bytes[header + 12];
      const [rabn, file] = [bytes.readUInt32LE(header + 8), bytes.readUInt16LE(header + 14)];
      return [
        {
          type,
          file,
          rabn,
          start: header + ITEM_HEADER_SIZE,
          end: cut.ends[position],
          offset: cut.offsets[position] + ITEM_HEADER_SIZE,
        },
      ];
    });
    const unfinished = last && (!this.ended || cut.damage?.cutOff);
    const advice =
      'It was cut off, or it is one part of several, and those are not read. Compare its size with the original.';
    const cutOff = new Damage(
      'The backup ends before its closing item.',
      advice,
      cut.damage?.offset ?? items.at(-1)?.offset,
      true,
    );
    return { bytes, items, damage: unfinished && (cut.damage?.cutOff ?? true) ? cutOff : cut.damage };
  }

  /** Headers and padding come out as empty pieces. */
  private frame(...[bytes, at, piece]: Parameters<Framer>): void {
    const skip = (size: number) => (piece.set(at, at + size, at + size), at + size <= bytes.length);
    if (this.ended) {
      if (bytes.subarray(at).some(Boolean)) throw unlikeBackups('More bytes follow the closing item.');
      skip(bytes.length - at);
    } else if (!this.started) {
      this.started = skip(HEADER_SIZE);
      if (this.started && !backupVersion(bytes.subarray(at)))
        throw unlikeBackups('The file does not begin as a backup does.');
    } else if (this.left === 0) {
      if (!skip(4)) return;
      this.left = bytes.readUInt32LE(at) - 4;
      if (this.left < ITEM_HEADER_SIZE) throw unlikeBackups(`A chunk has the length ${this.left + 4}.`);
    } else if (skip(ITEM_HEADER_SIZE)) {
      const [number, length] = [bytes.readUInt32LE(at), bytes.readUInt32LE(at + 16)];
      const padded = ITEM_HEADER_SIZE + Math.ceil(length / 4) * 4;
      if (number !== this.number + 1)
        throw unlikeBackups(`Item ${showNumber(number)} follows item ${showNumber(this.number)}.`);
      if (padded > Math.min(this.left, LONGEST_RECORD))
        throw unlikeBackups(`Item ${showNumber(number)} does not fit its chunk.`);
      piece.set(at, at, at + ITEM_HEADER_SIZE + length);
      piece.next = at + padded;
      if (piece.next > bytes.length) return;
      this.number = number;
      this.left -= padded;
      this.ended = (bytes[at + 12] as ItemType) === ItemType.End;
    }
  }
}
