// What a transfer puts around a data set.
import { findCodepage } from '../codepages/codepage.js';
import { JobError } from '../errors.js';

export type Wrapper = 'gzip' | 'XMIT' | 'AWS tape';

/** Enough bytes to tell. */
export const SIGNATURE_SIZE = 0xffff + 12;

export function wrapperOf(head: Buffer): Wrapper | undefined {
  const hex = head.toString('hex', 0, 8);
  if (/^1f8b08[01]/.test(hex)) return 'gzip';
  if (/^..[ae]0c9d5d4d9f0f1/.test(hex)) return 'XMIT';
  if (!/^(?!0000)....0000[8a][0-2]00/.test(hex)) return undefined;
  // A record's length and an ISN can look like the header of a tape's first block, so the second must follow from it.
  const second = 6 + head.readUInt16LE();
  const flags = head[4] & 0x20 ? '[48a]' : '[02]';
  return new RegExp(`^....${hex.slice(0, 4)}${flags}[0-2]00`).test(head.toString('hex', second, second + 6))
    ? 'AWS tape'
    : undefined;
}

/** Gives the bytes of one data set as FTP would with its RDWs, or throws Damage. */
export interface Unwrapper {
  push(chunk: Buffer, last: boolean): Buffer;
}

/** Chooses among the data sets of a tape or a transmission, by number or by name. */
export class DataSets {
  readonly names: string[] = [];
  private found = false;

  constructor(private readonly wanted?: string | number) {}

  /** Answers whether the next data set is the one to read. A label has only the last 17 characters of a name. */
  begin(name: string): boolean {
    const { wanted = 1 } = this;
    const number = this.names.push(name);
    const own = String(wanted).toUpperCase();
    const chosen =
      own === String(number) || (name !== '' && (own === name || (name.length === 17 && own.endsWith(name))));
    if (chosen && this.found)
      throw new JobError(`Several data sets are named ${name}. Give the number of one as input.dataset.`);
    this.found ||= chosen;
    return chosen;
  }

  end(): void {
    if (this.wanted === undefined ? this.names.length <= 1 : this.found) return;
    throw new JobError(`Set input.dataset to the number or the name of one of its data sets: ${this.list()}.`);
  }

  list(): string {
    return this.names.map((name, at) => `${at + 1}${name && ` (${name})`}`).join(', ');
  }
}

export function labelText(bytes: Buffer): string {
  return (findCodepage(37).decode(bytes) ?? '').replace(/\p{C}/gu, ' ').trim();
}
