// EBCDIC sorts a-z, A-Z, 0-9 and ASCII the other way round, so programs that read a descriptor in order may change.
import { describe, type FieldItem, isOpaque } from '../../adabas/fdt.js';
import type { Layout } from '../../adabas/layout.js';
import { eachSlot } from '../../adabas/records/census.js';
import type { Cursor } from '../../adabas/records/value-index.js';

/** Notes which characters the text of each descriptor has. Its order changes only if theirs does. */
export class SortOrderWatch {
  private readonly watched: { item: FieldItem; seen: Uint8Array; visit: (slot: number) => void }[];
  private cursor!: Cursor;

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
    this.watched = (origin.codepage === platform.codepage ? [] : indexed).map((item) => {
      const seen = new Uint8Array(256);
      const visit = (slot: number) => {
        const { bytes, slots } = this.cursor;
        for (let at = slots[slot], end = at + slots[slot + 1]; at < end; at++) seen[bytes[at]] = 1;
      };
      return { item, seen, visit };
    });
  }

  watch(cursor: Cursor): void {
    this.cursor = cursor;
    for (const { item, visit } of this.watched) eachSlot(cursor, item, visit);
  }

  get characters(): Uint8Array[] {
    return this.watched.map(({ seen }) => seen);
  }

  warnings(characters: readonly Uint8Array[]): string[] {
    const { fdt } = this.layout;
    return characters.flatMap((seen, at) => {
      const { field } = this.watched[at].item;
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
    const pair = pairs.find((both) => both.every((at) => /[\p{L}\p{N}]/u.test(chars[at] ?? ''))) ?? pairs.at(0);
    if (pair)
      return `${JSON.stringify(chars[pair[1]])} came before ${JSON.stringify(chars[pair[0]])} and now comes after it`;
    return chars.includes(undefined) ? 'its characters of several bytes are ordered otherwise' : undefined;
  }
}
