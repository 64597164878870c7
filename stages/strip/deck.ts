// ADASTRIP's control cards, as far as they are publicly known, turned into strip's options.
import { withoutSequenceNumber } from '../../adabas/definitions/cards.js';
import { Complaints, excerpt } from '../../adabas/definitions/source-line.js';
import { JobError, within } from '../../adabas/errors.js';
import { compileTest } from '../../adabas/expressions/compile.js';
import { capacity, type Entry, entryOf, type Field, fixedLength, HIGHEST_ISN, isText } from '../../adabas/fdt.js';
import type { Layout } from '../../adabas/layout.js';
import { suggest } from '../../adabas/phrases.js';
import { Scope } from '../../adabas/records/scope.js';
import type { StripOptions } from './options.js';

/** The other cards, each with what to write in its place. */
const REFUSED: Record<string, string | undefined> = {
  RULE: "Give the tests' labels to strip's rule: rule: A and (B or not C)",
  NORMALISE: 'Write repeat: rows',
  NORMALIZE: 'Write repeat: rows',
  NTEST: `Write occurrence_where: { AQ: "AR = 'EUR'" }`,
  FILE: 'Name the file in input: { from: ..., file: 4 }',
  LENGTH: 'Write fields: [AE(1-10)], or lengths: { AE: 10 } on a flat output',
  FORMAT: 'Write format: flat on the output, which has its copybook beside it',
  SEGMENT: 'Write format: flat and header: true on the output',
  MODE: "Columns are in the order of the FIELD cards; for the FDT's order, leave out those cards and fields:",
  FIELDTAB: 'Leave it out: no such area is needed',
};
const OPERATORS: Record<string, string | undefined> = { EQ: '=', NE: '<>', LT: '<', LE: '<=', GT: '>', GE: '>=' };
const KEYWORDS = ['FIELD', 'TEST', 'LET', 'INDEX', 'TYPE', 'LIMIT'];
const REFERENCE = /^([A-Z][A-Z0-9])(?:\((\d+)-(\d+)\))?$/i;
const TEST = /^(\w+)\s+(\S+?)\.([A-Z]{2})\.(.*)$/i;

type FromDeck = Pick<StripOptions, 'fields' | 'let' | 'where' | 'limit' | 'occurrences' | 'types'>;

export function readDeck(
  text: string,
  { deck = '', dd, rule }: StripOptions,
  layout: Layout,
  warn: (message: string) => void,
): FromDeck {
  const complaints = new Complaints(deck);
  const cards = text.split('\n').flatMap((raw, at) => {
    const line = withoutSequenceNumber(raw).trim();
    if (/^($|\*(?!\*)|\*\*\*|\/[/*])/.test(line)) return [];
    const [first, second = ''] = line.toUpperCase().split(/[\s=]+/);
    const global = KEYWORDS.includes(first) || first in REFUSED || second === '';
    return [
      {
        line: at + 1,
        output: global ? undefined : first,
        keyword: global ? first : second,
        operands: line.replace(global ? /^\w+[\s=]*/ : /^\S+\s+\w+[\s=]*/, ''),
      },
    ];
  });
  for (const { line, keyword } of cards) {
    if (!KEYWORDS.includes(keyword))
      complaints.add(
        line,
        `The card ${keyword} is not read. ${REFUSED[keyword] ?? `The known ones are ${KEYWORDS.join(', ')}; write the rest as strip's fields, where and repeat`}.`,
      );
  }
  complaints.raise();
  if (cards.length === 0) throw new JobError(`${deck} has no cards.`, ['deck']);
  const outputs = [...new Set(cards.flatMap(({ output }) => output ?? []))];
  if (dd === undefined ? outputs.length > 1 : !outputs.includes(dd.toUpperCase()))
    throw new JobError(
      `${deck} has cards for ${outputs.join(', ') || 'no DD name'}. Set dd to one of them, and give each its own output.`,
      [dd === undefined ? 'deck' : 'dd'],
    );

  const reader = new DeckReader(layout);
  const own = cards.filter(({ output }) => output === undefined || output === (dd?.toUpperCase() ?? outputs[0]));
  // A LET may stand after the cards that use it.
  for (const card of own.toSorted((a, b) => Number(b.keyword === 'LET') - Number(a.keyword === 'LET')))
    complaints.at(card.line, () => reader.read(card.keyword, card.operands));
  complaints.raise();
  if (rule === undefined && reader.tests.size > 1)
    warn(`All tests in ${deck} must hold for a record to be taken. To combine them otherwise, set strip's rule.`);
  return { ...reader.options(), where: within(['rule'], () => combinedTests(reader.tests, rule)) };
}

function combinedTests(tests: ReadonlyMap<string, string>, rule = [...tests.keys()].join(' and ')): string | undefined {
  const where = rule.replace(/[^\s()]+/g, (word) => {
    if (tests.has(word.toUpperCase())) return `(${tests.get(word.toUpperCase())})`;
    if (/^(and|or|not)$/i.test(word)) return word;
    throw new JobError(`The deck has no test ${word}. ${suggest(word, tests.keys())}`);
  });
  return where || undefined;
}

class DeckReader {
  readonly tests = new Map<string, string>();
  private readonly fields: string[] = [];
  private readonly lets = new Map<string, string>();
  private readonly occurrences: Record<string, number> = {};
  private readonly types: Record<string, 'P' | 'U'> = {};
  private limit?: number;

  constructor(private readonly layout: Layout) {}

  options(): FromDeck {
    const { fields, limit } = this;
    const lets = [...this.lets].filter(([name]) => fields.length === 0 || fields.includes(name));
    const some = <T extends object>(values: T) => (Object.keys(values).length > 0 ? values : undefined);
    return {
      fields: some(fields),
      let: some(Object.fromEntries(lets)),
      occurrences: some(this.occurrences),
      types: some(this.types),
      limit,
    };
  }

  read(keyword: string, operands: string): void {
    const words = operands.split(/[\s,]+/).filter(Boolean);
    if (words.length === 0) throw new JobError(`${keyword} has no operands.`);
    if (keyword === 'FIELD')
      this.fields.push(
        ...words.map((word) => (this.lets.has(word.toUpperCase()) ? word.toUpperCase() : this.column(word))),
      );
    else if (keyword === 'TEST') this.test(operands);
    else if (keyword === 'LET') this.virtualField(operands);
    else if (keyword === 'LIMIT')
      this.limit = Math.min(
        Number(/^\d{1,10}$/.exec(operands)?.[0] ?? unreadable(operands, 'LIMIT 1000')),
        HIGHEST_ISN,
      );
    else this.settings(keyword, words);
  }

  /** A number or a format, and then the fields that it applies to. */
  private settings(keyword: string, words: readonly string[]): void {
    const { fdt } = this.layout;
    let setting: string | undefined;
    for (const word of words) {
      if ((keyword === 'INDEX' ? /^0*[1-9]\d*$/ : /^[PU]$/i).test(word)) setting = word.toUpperCase();
      else if (!setting || !REFERENCE.test(word))
        unreadable(words.join(' '), keyword === 'INDEX' ? 'INDEX 4 BD BE' : 'TYPE U BG P BH');
      else if (keyword === 'TYPE') this.types[fdt.get(word).name] = setting as 'P' | 'U';
      else {
        const item = fdt.itemOf(fdt.get(word));
        const repeating = item?.kind === 'field' && !item.multiple ? item.parent : item;
        if (!repeating) throw new JobError(`${word} does not repeat.`);
        const { name } = entryOf(repeating);
        this.occurrences[name] = Math.max(this.occurrences[name] ?? 0, Number(setting));
      }
    }
  }

  private column(word: string): string {
    if (word === '##') return 'ISN';
    const { entry, range } = this.reference(word);
    return range ? `${entry.name}(${range.join('-')})` : entry.name;
  }

  /** Parents are joined at their full lengths, as a superdescriptor's are. */
  private virtualField(operands: string): void {
    const [, name, parents] =
      /^([A-Z][A-Z0-9])\s*=\s*(\S+)$/i.exec(operands) ?? unreadable(operands, 'LET Z1=BC(1-2),BA');
    if (this.layout.fdt.find(name)) throw new JobError(`There is a field ${name} already.`);
    const parts = parents.split(',').map((word) => {
      const { field, range = fixedLength(field) ? [1, field.length] : undefined } = this.elementary(word);
      return `"${field.name}"${range ? `(${range.join('-')})` : ''}`;
    });
    this.lets.set(name.toUpperCase(), parts.join(' || '));
  }

  private test(operands: string): void {
    const example = "TEST A BC(1-2).EQ.C'NZ'";
    const [, label, subject, word, constant] = TEST.exec(operands) ?? unreadable(operands, example);
    const operator = OPERATORS[word.toUpperCase()] ?? unreadable(operands, example);
    const [, kind, text] = /^([CX])'((?:[^']|'')*)'$/i.exec(constant) ?? [];
    if (!kind)
      throw new JobError(
        `Only the constants C'..' and X'..' are known. Write this test as where: "${subject} ${operator} 123".`,
      );
    if (this.tests.has(label.toUpperCase())) throw new JobError(`There is a test ${label} already.`);
    const virtual = this.lets.get(subject.toUpperCase());
    const written = kind.toUpperCase() === 'C' ? `'${text}'` : `X'${text}'`;
    const test = virtual ? `${virtual} ${operator} ${written}` : this.fieldTest(subject, operator, written);
    compileTest(test, new Scope(this.layout));
    this.tests.set(label.toUpperCase(), test);
  }

  private fieldTest(subject: string, operator: string, constant: string): string {
    const { field, range = isText(field) ? undefined : [1, capacity(field)] } = this.elementary(subject);
    const compared = (bytes: readonly number[] | undefined, value: string) =>
      `"${field.name}"${bytes ? `(${bytes.join('-')})` : ''} ${operator} ${value}`;
    if (!field.options.has('NC')) return compared(range, constant);

    // For a test, an NC field begins with the two bytes of its null indicator.
    const [from, to] = this.elementary(subject).range ?? [0, 0];
    if (from > 2) return compared([from - 2, to - 2], constant);
    const [, indicator, rest] = /^X'(0000|FFFF)(.*)'$/i.exec(constant) ?? [];
    if (from === 1 && to === 2 && rest === '' && ['=', '<>'].includes(operator))
      return `"${field.name}" is ${(indicator === '0000') === (operator === '=') ? 'not ' : ''}null`;
    if (from === 1 && to > 2 && indicator === '0000' && operator === '=') return compared([1, to - 2], `X'${rest}'`);
    throw new JobError(
      `${field.name} is NC, so for a test it begins with its null indicator. Test ${field.name}(1-2) against X'0000' or X'FFFF', and its value from ${field.name}(3-${capacity(field) + 2}).`,
    );
  }

  private reference(word: string): { entry: Entry; range?: number[] } {
    const [, name, from, to] = REFERENCE.exec(word) ?? unreadable(word, 'BC or BC(3-6)');
    return { entry: this.layout.fdt.get(name), range: from ? [Number(from), Number(to)] : undefined };
  }

  private elementary(word: string): { field: Field; range?: number[] } {
    const { entry, range } = this.reference(word);
    if (entry.kind === 'field') return { field: entry, range };
    throw new JobError(`${word} is a group. Name one of its fields.`);
  }
}

function unreadable(text: string, example: string): never {
  throw new JobError(`Cannot read ${excerpt(text)}. The known form is ${example}.`);
}
