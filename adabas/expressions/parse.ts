// The syntax of the one expression language. docs/expressions.md describes it for users.
import { JobError } from '../errors.js';
import { type Decimal, parseDecimal } from '../values/decimal.js';

export type Comparison = '=' | '<>' | '<' | '<=' | '>' | '>=';
export type Arithmetic = '+' | '-' | '*' | '/';

/** `at` is the offset in the expression's text, for errors. */
export type Node = { readonly at: number } & (
  | { readonly kind: 'text'; readonly value: string }
  | { readonly kind: 'bytes'; readonly value: Buffer }
  | { readonly kind: 'number'; readonly value: Decimal }
  | { readonly kind: 'boolean'; readonly value: boolean }
  | { readonly kind: 'null' }
  | { readonly kind: 'name'; readonly name: string; readonly indexes: number[]; readonly range?: [number, number] }
  | { readonly kind: 'call'; readonly name: string; readonly args: Node[] }
  | { readonly kind: 'and' | 'or' | 'concat'; readonly parts: Node[] }
  | { readonly kind: 'not'; readonly operand: Node }
  | { readonly kind: 'arithmetic'; readonly operator: Arithmetic; readonly left: Node; readonly right: Node }
  | { readonly kind: 'compare'; readonly operator: Comparison; readonly left: Node; readonly right: Node }
  | {
      readonly kind: 'in' | 'between' | 'like' | 'is-null';
      readonly negated: boolean;
      readonly left: Node;
      readonly args: Node[];
    }
);

export const DEEPEST = 200;

const SPELLINGS: Record<string, Comparison | undefined> = {
  '=': '=',
  '==': '=',
  '<>': '<>',
  '!=': '<>',
  '<': '<',
  '<=': '<=',
  '>': '>',
  '>=': '>=',
};
const WORD = /[\p{L}_#$@&][\p{L}\p{N}_#$@&]*(?:[-/.][\p{L}\p{N}_#$@&]+)*/uy;

/** `isName` settles whether a hyphen belongs to a name, as in FIRST-NAME, and whether a word is a field or a function. */
export function parseExpression(text: string, isName: (name: string) => boolean): Node {
  return new Parser(text, isName).whole();
}

class Parser {
  private at = 0;
  private depth = 0;

  constructor(
    private readonly text: string,
    private readonly isName: (name: string) => boolean,
  ) {}

  whole(): Node {
    const node = this.or();
    if (this.match(/$/y) === undefined) this.fail('an operator, and, or, or the end');
    return node;
  }

  private or(): Node {
    return this.nested(() =>
      this.chain(
        'or',
        () => this.keyword('or'),
        () =>
          this.chain(
            'and',
            () => this.keyword('and'),
            () => this.not(),
          ),
      ),
    );
  }

  private chain(kind: 'and' | 'or' | 'concat', joined: () => unknown, part: () => Node): Node {
    const parts = [part()];
    while (joined()) parts.push(part());
    return parts.length === 1 ? parts[0] : { kind, parts, at: parts[0].at };
  }

  private not(): Node {
    const at = this.position();
    return this.keyword('not') ? { kind: 'not', operand: this.nested(() => this.not()), at } : this.test();
  }

  private test(): Node {
    const left = this.concat();
    const at = this.position();
    const operator = SPELLINGS[this.match(/[<>!=]=|<>|[<>=]/y) ?? ''];
    if (operator) return { kind: 'compare', operator, left, right: this.concat(), at };
    if (this.keyword('is')) {
      const negated = this.keyword('not');
      return this.keyword('null') ? { kind: 'is-null', negated, left, args: [], at } : this.fail('null');
    }
    const negated = this.keyword('not');
    if (this.keyword('in')) return { kind: 'in', negated, left, args: this.list(() => this.concat()), at };
    if (this.keyword('like'))
      return {
        kind: 'like',
        negated,
        left,
        args: [this.concat(), ...(this.keyword('escape') ? [this.concat()] : [])],
        at,
      };
    if (this.keyword('between')) {
      const low = this.concat();
      return this.keyword('and')
        ? { kind: 'between', negated, left, args: [low, this.concat()], at }
        : this.fail('and');
    }
    return negated ? this.fail('in, like or between') : left;
  }

  private concat(): Node {
    return this.chain(
      'concat',
      () => this.match(/\|\|/y),
      () => this.arithmetic(/[+-]/y, () => this.arithmetic(/[*/]/y, () => this.primary())),
    );
  }

  private arithmetic(operators: RegExp, operand: () => Node, left = operand()): Node {
    const at = this.position();
    const operator = this.match(operators) as Arithmetic | undefined;
    if (!operator) return left;
    return this.nested(() =>
      this.arithmetic(operators, operand, { kind: 'arithmetic', operator, left, right: operand(), at }),
    );
  }

  private primary(): Node {
    const at = this.position();
    const number = parseDecimal(this.match(/[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?(?![\p{L}\p{N}])/iuy) ?? '');
    if (number) return { kind: 'number', value: number, at };
    if (this.match(/-/y)) {
      const zero: Node = { kind: 'number', value: { units: 0n, scale: 0 }, at };
      return { kind: 'arithmetic', operator: '-', left: zero, right: this.nested(() => this.primary()), at };
    }
    if (this.match(/\(/y)) {
      const inner = this.or();
      return this.match(/\)/y) ? inner : this.fail(')');
    }
    if (this.match(/x(?=')/iy)) {
      const hex = this.string("'").replace(/ /g, '');
      if (hex.length % 2 || /[^0-9a-f]/i.test(hex))
        throw new JobError("X'..' takes pairs of hex digits, such as X'C1F0'.", [], at);
      return { kind: 'bytes', value: Buffer.from(hex, 'hex'), at };
    }
    if (this.text[at] === "'") return { kind: 'text', value: this.string("'"), at };
    if (this.text[at] === '"') return this.field(this.quotedName(at), at);
    const word = this.word() ?? this.fail('a field, a number or text in single quotes');
    const lower = word.toLowerCase();
    if (this.isName(word) && !/^\s*\(\s*[^\d\s]/.test(this.text.slice(this.at, this.at + 80)))
      return this.field(word, at);
    if (lower === 'null') return { kind: 'null', at };
    if (lower === 'true' || lower === 'false') return { kind: 'boolean', value: lower === 'true', at };
    const rest = this.text.slice(this.at, this.at + 80);
    // One number in parentheses is a byte of a misspelt field, unless the name is spelt as functions are.
    const isCall = (/^[a-z]+_[a-z]+$/.test(word) ? /^\s*\(/ : /^\s*\((?!\s*\d+\s*(-\s*\d+\s*)?\))/).test(rest);
    return isCall ? { kind: 'call', name: lower, args: this.list(() => this.or()), at } : this.field(word, at);
  }

  private quotedName(at: number): string {
    const name = this.string('"');
    if (this.isName(name)) return name;
    throw new JobError(
      `There is no field ${name}. Double quotes hold a field's name; text goes in single quotes.`,
      [],
      at,
    );
  }

  /** The longest name that the record has, up to a hyphen or slash; failing that, the whole word. */
  private word(): string | undefined {
    const start = this.position();
    const whole = this.match(WORD);
    for (let word = whole ?? ''; word !== ''; word = /^(.*)[-/]/.exec(word)?.[1] ?? '') {
      if (!this.isName(word) && word.toUpperCase() !== 'ISN') continue;
      this.at = start + word.length;
      return word;
    }
    return whole;
  }

  private field(name: string, at: number): Node {
    const indexes: number[] = [];
    while (this.match(/\[/y)) {
      do indexes.push(this.fromOne('an occurrence, counted from 1'));
      while (this.match(/,/y));
      if (!this.match(/\]/y)) this.fail(']');
    }
    if (!this.match(/\(/y)) return { kind: 'name', name, indexes, at };
    const from = this.fromOne('a range of bytes such as (1-4), counted from 1');
    const to = this.match(/-/y) ? this.fromOne('the last byte of the range') : from;
    if (to < from) throw new JobError(`The range ${from}-${to} ends before it begins.`, [], at);
    return this.match(/\)/y)
      ? { kind: 'name', name, indexes, range: [from, to], at }
      : this.fail('a range such as (1-4)');
  }

  private fromOne(expected: string): number {
    return Number(this.match(/0*[1-9]\d{0,9}/y) ?? this.fail(expected));
  }

  private list(item: () => Node): Node[] {
    if (!this.match(/\(/y)) this.fail('a list in parentheses');
    const items = [item()];
    while (this.match(/,/y)) items.push(item());
    return this.match(/\)/y) ? items : this.fail('a comma or )');
  }

  /** A quote inside is doubled. */
  private string(quote: string): string {
    const start = this.position();
    let end = this.text.indexOf(quote, start + 1);
    while (end >= 0 && this.text[end + 1] === quote) end = this.text.indexOf(quote, end + 2);
    if (end < 0) throw new JobError(`This ${quote} is never closed.`, [], start);
    this.at = end + 1;
    return this.text.slice(start + 1, end).replaceAll(quote + quote, quote);
  }

  private keyword(word: string): boolean {
    const start = this.position();
    const found = this.match(WORD)?.toLowerCase() === word;
    if (!found) this.at = start;
    return found;
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position();
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  private position(): number {
    while (/\s/.test(this.text.charAt(this.at))) this.at++;
    return this.at;
  }

  private nested(parse: () => Node): Node {
    if (++this.depth > DEEPEST) throw new JobError(`The expression is nested more than ${DEEPEST} deep.`, [], this.at);
    const node = parse();
    this.depth--;
    return node;
  }

  private fail(expected: string): never {
    const rest = this.text.slice(this.position());
    throw new JobError(
      `Expected ${expected}, but ${rest ? `found ${rest.slice(0, 20)}` : 'the expression ends'}.`,
      [],
      this.at,
    );
  }
}
