import { type Derived, type Entry, type Fdt, type Option, OPTIONS } from '../fdt.js';

export type Syntax = 'mainframe' | 'open-systems';

export interface PrintedFdt {
  readonly text: string;
  /** What the syntax cannot say, as sentences. The text holds them as comments too. */
  readonly omissions: string[];
}

const FOREIGN: Record<Syntax, readonly Option[]> = { mainframe: ['HF', 'TR'], 'open-systems': ['XI'] };
const CARD_WIDTH = 72;

/** `preamble` lines are comments, or for cards, ADACMP parameters if they begin with ADACMP. */
export function printFdt(fdt: Fdt, syntax: Syntax, preamble: readonly string[] = []): PrintedFdt {
  const comment = (text: string) => `${syntax === 'mainframe' ? '*' : ';'} ${oneLine(text)}`;
  const lines = preamble.map((line) => (line.startsWith('ADACMP ') ? line : comment(line)));
  const omissions: string[] = [];
  const omit = (why: string) => omissions.push(why) && lines.push(comment(why));
  const dropForeign = (name: string, words: readonly string[]) => {
    const foreign = words.filter((word) => FOREIGN[syntax].includes(word as Option));
    for (const word of foreign) omit(`${name} loses its option ${word}, which ${syntax} Adabas is not known to have.`);
    return words.filter((word) => !foreign.includes(word));
  };

  for (const entry of fdt.entries) {
    const text = [entry.level, entry.name, ...dropForeign(entry.name, attributesOf(entry))].join(',');
    const remark = oneLine(entry.longName ?? '');
    if (syntax === 'mainframe')
      lines.push(
        `${`ADACMP FNDEF='${text}'`.padEnd(39)} ${remark}`.slice(0, Math.max(CARD_WIDTH, text.length + 15)).trimEnd(),
      );
    else lines.push(remark ? `${text.padEnd(31)} ; ${remark}` : text);
  }
  for (const whole of fdt.derived) {
    const obstacle = obstacleTo(whole, syntax);
    if (obstacle)
      omit(
        `${whole.name} (from ${whole.parents.map(({ name }) => name).join(', ') || whole.argument}) is left out: ${obstacle}.`,
      );
    else {
      const derived = { ...whole, attributes: dropForeign(whole.name, whole.attributes) };
      lines.push(...(syntax === 'mainframe' ? cardsOf(derived) : [openSystemsLine(derived)]));
    }
  }
  return { text: `${lines.join('\n')}\n`, omissions };
}

/** What follows an entry's name: its length, format and options. */
export function attributesOf(entry: Entry): string[] {
  const times = entry.occurs ? `(${entry.occurs})` : '';
  if (entry.kind === 'group') return entry.periodic ? [`PE${times}`] : [];
  return [
    String(entry.length),
    entry.format,
    ...OPTIONS.filter((option) => entry.options.has(option)).map((option) =>
      option === 'MU' ? option + times : option,
    ),
    ...(entry.mask ? [`DT=E(${entry.mask})`] : []),
    ...(entry.system ? [`SY=${entry.system}`] : []),
  ];
}

function obstacleTo(derived: Derived, syntax: Syntax): string | undefined {
  if (syntax === 'mainframe') {
    if (derived.kind === 'constraint') return 'the mainframe has no referential constraints';
    return derived.argument ? 'on the mainframe, a collation descriptor needs an exit of your own' : undefined;
  }
  if (!derived.descriptor) return 'open systems have no subfields or superfields';
  if (derived.kind === 'hyper')
    return `it is a hyperdescriptor, and your exit ${derived.exit} must be ported before it is defined again`;
  if (derived.kind !== 'collation' || derived.argument) return undefined;
  return `it is a collation descriptor of your exit ${derived.exit}; define it again with COLLATING and an ICU locale`;
}

function parentList({ parents }: Derived): string[] {
  return parents.map(({ name, from, to }) => (from ? `${name}(${from},${to})` : name));
}

function openSystemsLine(derived: Derived): string {
  const word = { phonetic: 'PHONETIC', collation: 'COLLATING', constraint: 'REFINT' }[derived.kind as string];
  const argument = derived.argument ?? parentList(derived).join(',');
  return `${[derived.name, ...derived.attributes].join(',')}=${word ? `${word}(${argument})` : argument}`;
}

function cardsOf(derived: Derived): string[] {
  const parents = parentList(derived);
  if (derived.kind === 'phonetic') return [`ADACMP PHONDE='${derived.name}(${parents[0]})'`];
  const stem = { collation: 'COL', hyper: 'HYP', sub: 'SUB' }[derived.kind as string] ?? 'SUP';
  const head = [...(derived.exit === undefined ? [] : [derived.exit]), derived.name, ...derived.attributes].join(',');
  const cards = [`ADACMP ${stem}${derived.descriptor ? 'DE' : 'FN'}='${head}=${parents[0]}`];
  for (const parent of parents.slice(1)) {
    const fits = cards[cards.length - 1].length + parent.length + 4 <= CARD_WIDTH;
    cards[cards.length - 1] += fits ? `,${parent}` : ",-'";
    if (!fits) cards.push(`ADACMP '${parent}`);
  }
  cards[cards.length - 1] += "'";
  return cards;
}

function oneLine(text: string): string {
  return text.replace(/[\p{C}\u2028\u2029]/gu, ' ');
}
