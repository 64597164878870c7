// Turns an expression into functions of a record. All that can be wrong without data is found here.
import { JobError } from '../errors.js';
import { describe } from '../fdt.js';
import { type Layout, textCodepage } from '../layout.js';
import { suggest } from '../phrases.js';
import type { Axis, Scope } from '../records/scope.js';
import type { Cursor } from '../records/value-index.js';
import { asStored, withoutTrailingBlanks } from '../values/codec.js';
import { abs, formatDecimal } from '../values/decimal.js';
import { arithmetic, round } from './arithmetic.js';
import { bytesOf, isoOf, NO_RECORD, NOUNS, ordering } from './compare.js';
import { derivedOperand } from './derived-operand.js';
import { fieldOperand, getterOf, rangeOperand } from './field-operand.js';
import { likeTest, startsWith } from './like.js';
import { all, axesOf, type Getter, mapped, type NumberOperand, type Operand } from './operand.js';
import { type Comparison, type Node, parseExpression } from './parse.js';
import { VISTA_FUNCTIONS } from './vista-functions.js';

/** `nullable` is false if no record can make the value null. */
export type Compiled = Operand & { readonly nullable: boolean };

/** `bound` are the axes that the caller loops over. A test ranges over the others, and holds if any occurrence does. */
export function compileValue(text: string, scope: Scope, bound: readonly Axis[] = []): Compiled {
  const compiler = new Compiler(scope, bound);
  const operand = compiler.operand(parseExpression(text, (name) => scope.has(name)));
  return { ...operand, nullable: compiler.nullable || operand.type === 'null' };
}

/** A test whose answer is unknown, because of a null, does not hold. */
export function compileTest(text: string, scope: Scope, bound: readonly Axis[] = []): (cursor: Cursor) => boolean {
  const test = new Compiler(scope, bound).test(parseExpression(text, (name) => scope.has(name)));
  return (cursor) => test(cursor) === true;
}

const HOLDS: Record<Comparison, (order: number) => boolean> = {
  '=': (order) => order === 0,
  '<>': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

const FUNCTIONS: Record<string, ((args: Operand[], layout: Layout) => Operand) | undefined> = {
  round,
  ...VISTA_FUNCTIONS,
};

type NodeOf<Kind> = Extract<Node, { kind: Kind }>;

class Compiler {
  nullable = false;

  constructor(
    private readonly scope: Scope,
    private readonly bound: readonly Axis[],
  ) {}

  test(node: Node): Getter<boolean> {
    const operand = this.operand(node);
    if (operand.type === 'boolean') return this.anyOccurrence(operand.axes, operand.get);
    throw new JobError(
      `${operand.label} is ${NOUNS[operand.type]}, and a test is needed here, such as AA = 'X'.`,
      [],
      node.at,
    );
  }

  operand(node: Node): Operand {
    try {
      return this.build(node);
    } catch (error) {
      throw error instanceof JobError && error.offset === undefined ? new JobError(error.message, [], node.at) : error;
    }
  }

  private build(node: Node): Operand {
    const constant = { axes: [], constant: true };
    const tested = (get: Getter<boolean>): Operand => ({ type: 'boolean', label: 'the test', axes: [], get });
    switch (node.kind) {
      case 'text': {
        const text = asStored(node.value, this.scope.layout.origin.codepage);
        return { ...constant, type: 'text', label: `'${text}'`, most: text.length, get: () => text };
      }
      case 'bytes':
        return {
          ...constant,
          type: 'bytes',
          label: `X'${node.value.toString('hex').toUpperCase()}'`,
          size: node.value.length,
          most: node.value.length,
          get: () => node.value,
        };
      case 'number':
        return {
          ...constant,
          type: 'number',
          label: formatDecimal(node.value),
          scale: node.value.scale,
          most: Math.max(String(abs(node.value.units)).length - node.value.scale, 1),
          get: () => node.value,
        };
      case 'boolean':
        return { ...constant, type: 'boolean', label: String(node.value), get: () => node.value };
      case 'null':
        return { ...constant, type: 'null', label: 'null', get: () => null };
      case 'name':
        return this.named(node);
      case 'call':
        return this.call(node);
      case 'concat':
        return this.concat(node.parts.map((part) => this.operand(part)));
      case 'arithmetic':
        return arithmetic(node.operator, this.operand(node.left), this.operand(node.right));
      case 'not':
        return tested(mapped(this.test(node.operand), (holds) => !holds));
      case 'and':
      case 'or':
        return tested(
          junction(
            node.kind === 'or',
            node.parts.map((part) => this.test(part)),
          ),
        );
      case 'compare': {
        const operands = [this.operand(node.left), this.operand(node.right)];
        return tested(this.anyOccurrence(axesOf(operands), this.compare(operands[0], node.operator, operands[1])));
      }
      default: {
        const operands = [node.left, ...node.args].map((arg) => this.operand(arg));
        const test = this.predicate(node.kind, operands[0], operands.slice(1));
        return tested(this.anyOccurrence(axesOf(operands), node.negated ? mapped(test, (holds) => !holds) : test));
      }
    }
  }

  private named({ name, indexes, range }: NodeOf<'name'>): Operand {
    const { layout } = this.scope;
    const key = indexes.length || range || this.scope.has(name) ? '' : name.toUpperCase();
    if (key === 'ISN' && !layout.isns) throw new JobError("The input has no ISNs. RECORD is the record's number.");
    if (key === 'ISN') return wholeNumber('ISN', 10, [], (cursor) => cursor.isn);
    if (key === 'RECORD') return wholeNumber('RECORD', 15, [], (cursor) => cursor.number);
    const derived = this.scope.derived(name);
    if (derived && range) throw new JobError(`${name} is derived. Take the bytes from its parents.`);
    if (derived) return ((this.nullable = true), derivedOperand(derived, indexes, this.scope));
    const ref = this.scope.named(name, indexes);
    this.nullable ||= indexes.length > 0 || ref.field.options.has('NC');
    return range ? rangeOperand(ref, range, layout) : fieldOperand(ref, layout);
  }

  private call({ name, args }: NodeOf<'call'>): Operand {
    if (name === 'count') return this.count(args);
    const build = Object.hasOwn(FUNCTIONS, name) && FUNCTIONS[name];
    if (build)
      return build(
        args.map((arg) => this.operand(arg)),
        this.scope.layout,
      );
    throw new JobError(`There is no function ${name}. ${suggest(name, ['count', ...Object.keys(FUNCTIONS)])}`);
  }

  private count([node, surplus]: Node[]): Operand {
    if (node.kind !== 'name' || node.range || surplus)
      throw new JobError('count takes one MU field or periodic group: count(AQ).');
    const { fdt } = this.scope.layout;
    const entry = fdt.get(node.name);
    const item = fdt.itemOf(entry);
    const axes =
      item && (item.kind === 'field' || node.indexes.length === 0) ? this.scope.axesOf(item, node.indexes) : [];
    const own = axes.at(-1);
    if (!own) throw new JobError(`${describe(entry)} does not repeat, so it has no count.`);
    return wholeNumber(`count(${node.name})`, 5, axes.slice(0, -1), own.count);
  }

  /** Text if all parts are text, and otherwise their bytes. */
  private concat(parts: Operand[]): Operand {
    const common = {
      label: parts.map(({ label }) => label).join(' || '),
      axes: axesOf(parts),
      constant: parts.every((part) => part.constant),
    };
    if (parts.every((part) => part.type === 'text')) {
      const get = mapped(all(parts.map((part) => part.get)), (texts) => texts.join(''));
      return {
        ...common,
        type: 'text',
        wide: parts.some((part) => part.wide),
        most: total(parts.map((part) => part.most)),
        get,
      };
    }
    const { codepage } = this.scope.layout.origin;
    const size = total(parts.map((part) => part.size ?? (part.constant && codepage.chars ? part.most : undefined)));
    return {
      ...common,
      type: 'bytes',
      size,
      get: mapped(all(parts.map((part) => bytesOf(part, codepage))), (pieces) => Buffer.concat(pieces)),
    };
  }

  private compare(left: Operand, operator: Comparison, right: Operand): Getter<boolean> {
    return mapped(ordering(left, right, this.scope.layout, operator === '=' || operator === '<>'), HOLDS[operator]);
  }

  private predicate(kind: 'in' | 'between' | 'like' | 'is-null', left: Operand, args: Operand[]): Getter<boolean> {
    if (kind === 'is-null') return (cursor) => left.get(cursor) === null;
    if (kind === 'between')
      return junction(false, [this.compare(left, '>=', args[0]), this.compare(left, '<=', args[1])]);
    if (kind === 'like') return like(left, args, this.scope.layout);
    const tests = args.map((arg) => this.compare(left, '=', arg));
    if (left.type !== 'text' || args.length < 16 || !args.every((arg) => arg.constant && arg.type === 'text'))
      return junction(true, tests);
    const texts = new Set(args.map((arg) => withoutTrailingBlanks(arg.get(NO_RECORD) as string)));
    return mapped(left.get, (text) => texts.has(withoutTrailingBlanks(text)));
  }

  private anyOccurrence(axes: readonly Axis[], test: Getter<boolean>): Getter<boolean> {
    return anyOccurrence(
      axes.filter((axis) => !this.bound.includes(axis)),
      test,
    );
  }
}

/** A test that holds if `test` does for any occurrence. */
export function anyOccurrence(axes: readonly Axis[], test: Getter<boolean>): Getter<boolean> {
  const overAxis =
    (inner: Getter<boolean>, axis: Axis): Getter<boolean> =>
    (cursor) => {
      let result: boolean | null = false;
      for (let position = 0, count = axis.count(cursor); position < count; position++) {
        axis.position = position;
        const holds = inner(cursor);
        if (holds) return true;
        if (holds === null) result = null;
      }
      return result;
    };
  return axes.reduceRight(overAxis, test);
}

function total(sizes: readonly (number | undefined)[]): number | undefined {
  return sizes.reduce<number>((sum, size) => sum + (size ?? NaN), 0) || undefined;
}

function wholeNumber(
  label: string,
  most: number,
  axes: readonly Axis[],
  small: (cursor: Cursor) => number,
): NumberOperand {
  return {
    type: 'number',
    label,
    axes,
    most,
    scale: 0,
    small,
    get: (cursor) => ({ units: BigInt(small(cursor)), scale: 0 }),
  };
}

/** `or` if `decisive` is true, else `and`, in SQL's logic of three values. */
function junction(decisive: boolean, tests: readonly Getter<boolean>[]): Getter<boolean> {
  return (cursor) => {
    let result: boolean | null = !decisive;
    for (const test of tests) {
      const holds = test(cursor);
      if (holds === decisive) return decisive;
      if (holds === null) result = null;
    }
    return result;
  };
}

function like(left: Operand, args: Operand[], { platform }: Layout): Getter<boolean> {
  const [pattern, escape] = args.map((arg) => {
    if (arg.type === 'text' && arg.constant) return arg.get(NO_RECORD) ?? '';
    throw new JobError("like takes a pattern in single quotes, such as 'M_LLER%'.");
  });
  const test = likeTest(pattern, escape);
  if (left.type === 'date') return mapped(isoOf(left), test);
  const { ref } = left;
  const page = left.type === 'text' && ref && textCodepage(ref.field, platform);
  // The commonest pattern needs no decoding.
  const prefix =
    page && page.chars && escape === undefined && /^[^%_]*[^%_ ]%$/.test(pattern) && page.encode(pattern.slice(0, -1));
  if (ref && prefix) return getterOf(ref, (bytes, start, length) => startsWith(bytes, start, length, prefix));
  if (left.type === 'text') return mapped(left.get, (text) => test(withoutTrailingBlanks(text)));
  throw new JobError(`${left.label} is ${NOUNS[left.type]}, and like needs text.`);
}
