import { JobError } from '../errors.js';
import { Fault } from '../fault.js';
import { add, type Decimal, negate, rescale, tenTo } from '../values/decimal.js';
import { NO_RECORD, NOUNS } from './compare.js';
import { axesOf, combined, mapped, type NumberOperand, type Operand } from './operand.js';
import type { Arithmetic } from './parse.js';

/** More decimals than any field has, so that a quotient that does not end is never taken for exact. */
const QUOTIENT_SCALE = 60;

const OPERATIONS: Record<Arithmetic, (a: Decimal, b: Decimal) => Decimal> = {
  '+': add,
  '-': (a, b) => add(a, negate(b)),
  '*': (a, b) => ({ units: a.units * b.units, scale: a.scale + b.scale }),
  '/': divide,
};

function divide(a: Decimal, b: Decimal): Decimal {
  if (b.units === 0n) throw new Fault('bad-number', 'The expression divides by zero.');
  const [dividend, divisor] = [a.units * tenTo(b.scale + QUOTIENT_SCALE), b.units * tenTo(a.scale)];
  let [units, scale] = [dividend / divisor, QUOTIENT_SCALE];
  if (dividend % divisor === 0n) while (scale > 0 && units % 10n === 0n) [units, scale] = [units / 10n, scale - 1];
  return { units, scale };
}

const sum = (a: number, b: number) => a + b;
const carried = (a: number, b: number) => Math.max(a, b) + 1;

export function arithmetic(operator: Arithmetic, first: Operand, second: Operand): NumberOperand {
  const [left, right] = [numeric(first), numeric(second)];
  const scales =
    left.scale === undefined || right.scale === undefined || operator === '/' ? undefined : [left.scale, right.scale];
  return {
    type: 'number',
    label: `${left.label} ${operator} ${right.label}`,
    axes: axesOf([left, right]),
    constant: left.constant && right.constant && operator !== '/',
    scale: scales && (operator === '*' ? scales[0] + scales[1] : Math.max(...scales)),
    most:
      operator === '/'
        ? undefined
        : (operator === '*' ? sum : carried)(left.most ?? NaN, right.most ?? NaN) || undefined,
    get: combined(left.get, right.get, OPERATIONS[operator]),
  };
}

/** round(x, decimals), half away from zero. */
export function round([value, decimals, surplus]: readonly (Operand | undefined)[]): NumberOperand {
  const scale = decimals ? wholeConstant(decimals) : 0;
  if (!value || surplus || scale < 0 || scale > 29)
    throw new JobError('Write round(value) or round(value, decimals), with 0 to 29 decimals.');
  const get = mapped(numeric(value).get, (exact) => ({ units: rescale(exact, scale).units, scale }));
  return {
    type: 'number',
    label: `round(${value.label})`,
    axes: value.axes,
    constant: value.constant,
    scale,
    most: value.most && value.most + 1,
    get,
  };
}

export function wholeConstant(operand: Operand): number {
  const value = operand.type === 'number' && operand.constant && operand.get(NO_RECORD);
  if (value && value.scale === 0) return Number(value.units);
  throw new JobError(`${operand.label} must be a whole number, written out.`);
}

export function numeric(operand: Operand): NumberOperand {
  if (operand.type === 'number') return operand;
  const remedy = operand.type === 'text' ? ' Text is joined with ||.' : '';
  throw new JobError(`${operand.label} is ${NOUNS[operand.type]}, and arithmetic needs numbers.${remedy}`);
}
