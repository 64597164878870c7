// EBCDIC sorts a-z, A-Z, 0-9 and ASCII the other way round, so programs that read a descriptor in order may change.
import { describe, type FieldItem, isOpaque } from '../../adabas/fdt.js';
import type { Layout } from '../../adabas/layout.js';
import { eachSlot } from '../../adabas/records/census.js';
import { Cursor } from '../../adabas/records/value-index.js';
import { type Batch, point } from '../batch.js';

/** Notes which characters the text of each descriptor has. Its order changes only if theirs does. */
export class SortOrderWatch {
  /** `settled` is set once letters or digits are known to change their order. Nothing more need be seen then. */
  private readonly watched: { item: FieldItem; seen: Uint8Array; settled: boolean }[];
  private readonly cursor = new Cursor();

  constructor(private readonly layout: Layout) {
    const { fdt, origin, platform } = layout;
    const parents = new Set(
      fdt.derived
        .filter(({ kind, descriptor }) => descriptor && (kind === 'sub' || kind === 'super'))
        .flatMap((derived) => derived.parents.map(({ name }) => name)),
    );
    const indexed = fdt.fields.filter(
      ({ field }) => field.format === 'A' && !isOpaque(field) && (field.options.has('DE') || parents.has(field.name)),
    );
    this.watched = (origin.codepage === platform.codepage ? [] : indexed).map((item) => ({
      item,
      seen: new Uint8Array(256),
      settled: false,
    }));
  }

  /** By descriptor, a 1 for each byte that its text has in this batch. */
  charactersOf(batch: Batch): (Uint8Array | undefined)[] {
    const { cursor } = this;
    const characters = this.watched.map(({ item, settled }) => {
      if (settled) return undefined;
      const seen = new Uint8Array(256);
      const visit = (slot: number) => {
        const { bytes, slots } = cursor;
        for (let at = slots[slot], end = at + slots[slot + 1]; at < end; at++) seen[bytes[at]] = 1;
      };
      for (let record = 0; record < batch.count; record++) eachSlot(point(cursor, batch, record), item, visit);
      return seen;
    });
    this.add(characters);
    return characters;
  }

  add(characters: readonly (Uint8Array | undefined)[]): void {
    this.watched.forEach((one, at) => {
      const more = characters[at];
      if (one.settled || !more?.some((flag, byte) => flag > one.seen[byte])) return;
      one.seen = one.seen.map((flag, byte) => flag | more[byte]);
      one.settled =
        this.inversion(
          one.seen.map(
            (flag, byte) => flag & Number(isAlphanumeric(this.layout.platform.codepage.decode(Buffer.of(byte)))),
          ),
        ) !== undefined;
    });
  }

  warnings(): string[] {
    const { fdt } = this.layout;
    return this.watched.flatMap(({ item: { field }, seen }) => {
      const example = this.inversion(seen);
      if (!example) return [];
      const derived = fdt.derived.filter(
        ({ parents, kind }) => (kind === 'sub' || kind === 'super') && parents.some(({ name }) => name === field.name),
      );
      const names = [...(field.options.has('DE') ? [describe(field)] : []), ...derived.map(({ name }) => name)];
      return [
        `The sort order of ${names.join(', ')} changes: ${example}. Check the programs that read it in order or search it by range.`,
      ];
    });
  }

  private inversion(seen: Uint8Array): string | undefined {
    const { origin, platform } = this.layout;
    const bytes = [...seen.keys()].filter((byte) => seen[byte]);
    const chars = bytes.map((byte) => platform.codepage.decode(Buffer.of(byte)));
    const before = chars.map((char) => (char === undefined ? undefined : origin.codepage.encode(char)));
    const pairs = before.flatMap((one, first) =>
      before.flatMap((other, second) =>
        first < second && one && other && one.compare(other) > 0 ? [[first, second]] : [],
      ),
    );
    const pair = pairs.find((both) => both.every((at) => isAlphanumeric(chars[at]))) ?? pairs.at(0);
    if (pair)
      return `${JSON.stringify(chars[pair[1]])} came before ${JSON.stringify(chars[pair[0]])} and now comes after it`;
    return chars.includes(undefined) ? 'its characters of several bytes are ordered otherwise' : undefined;
  }
}

function isAlphanumeric(char = ''): boolean {
  return /[\p{L}\p{N}]/u.test(char);
}
