// A flat record's layout in COBOL's fixed form.
import type { FlatItem } from './record.js';

const LONGEST_NAME = 30;
const LAST_COLUMN = 72;

/** The prefix keeps every name from being a reserved word. */
export function copybook(items: readonly FlatItem[], prefix: string, remarks: readonly string[]): string {
  const names = new Map<FlatItem | undefined, string>();
  const nameOf = (wanted: string, item?: FlatItem) => {
    const plain = `${prefix}-${wanted.normalize('NFD').replace(/\p{M}/gu, '')}`
      .toUpperCase()
      .replace(/[^A-Z0-9]+/g, '-');
    const used = new Set(names.values());
    for (let number = 1; ; number++) {
      const suffix = number === 1 ? '' : `-${number}`;
      const name = plain.slice(0, LONGEST_NAME - suffix.length).replace(/-$/, 'X') + suffix;
      if (!used.has(name)) return (names.set(item, name), name);
    }
  };
  const linesOf = (item: FlatItem, depth: number): string[] => {
    const { picture, remark, occurs, members = [] } = item;
    const times =
      occurs &&
      (occurs.dependingOn
        ? [`OCCURS 0 TO ${occurs.most}`, `DEPENDING ON ${names.get(occurs.dependingOn)}`]
        : [`OCCURS ${occurs.most}`]);
    const head = `${' '.repeat(7 + depth * 4)}${String(depth * 5).padStart(2, '0')}  ${nameOf(item.name, item)}`;
    return [
      ...(remark ? [comment(`${' '.repeat(depth * 4)}${remark}:`)] : []),
      ...sentence(head, [picture ?? [], times ?? []].flat()),
      ...members.flatMap((member) => linesOf(member, depth + 1)),
    ];
  };
  const lines = [
    ...remarks.map((remark) => comment(` ${remark}`)),
    `       01  ${nameOf('RECORD-AREA')}.`,
    ...items.flatMap((item) => linesOf(item, 1)),
  ];
  return `${lines.join('\n')}\n`;
}

function comment(text: string): string {
  return `      *${text}`.slice(0, LAST_COLUMN);
}

function sentence(head: string, clauses: readonly string[]): string[] {
  const lines = [head];
  for (const clause of clauses) {
    const longer = `${lines[lines.length - 1].padEnd(39)} ${clause}`;
    if (longer.length < LAST_COLUMN) lines[lines.length - 1] = longer;
    else lines.push(' '.repeat(23) + clause);
  }
  lines[lines.length - 1] += '.';
  return lines;
}
