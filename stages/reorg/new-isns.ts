import { DataError, JobError, within } from '../../adabas/errors.js';
import { numberOf } from '../../adabas/expressions/assign.js';
import { compileValue } from '../../adabas/expressions/compile.js';
import { Fault } from '../../adabas/fault.js';
import { HIGHEST_ISN } from '../../adabas/fdt.js';
import type { Layout } from '../../adabas/layout.js';
import { NumberSet } from '../../adabas/number-set.js';
import { showNumber } from '../../adabas/phrases.js';
import { Scope } from '../../adabas/records/scope.js';
import type { Cursor } from '../../adabas/records/value-index.js';
import { formatDecimal, rescale } from '../../adabas/values/decimal.js';

/** Answers a record's new ISN. `cursor` is on the record as it came. */
export type IsnSource = (cursor: Cursor) => number;

export function isnSource(
  { from, start = 1, step = 1 }: { from?: string; start?: number; step?: number },
  layout: Layout,
): IsnSource {
  if (from !== undefined) return within(['from'], () => takenFrom(from, layout));
  let next = start;
  return () => {
    if (next > HIGHEST_ISN)
      throw new DataError(
        `The generated ISNs have passed ${showNumber(HIGHEST_ISN)}, the highest. Choose a lower start or step.`,
      );
    return (next += step) - step;
  };
}

function takenFrom(text: string, layout: Layout): IsnSource {
  const operand = compileValue(text, new Scope(layout));
  if (operand.axes.length > 0) throw new JobError(`${operand.label} repeats. Pick one occurrence, as in AI[1].`);
  const number = numberOf(operand, layout, 0);
  const seen = new NumberSet();
  return (cursor) => {
    const value = number(cursor);
    const { units, exact } = value ? rescale(value, 0) : { units: 0n, exact: false };
    const isn = Number(units);
    if (!exact || isn < 1 || isn > HIGHEST_ISN)
      throw new Fault(
        'out-of-range',
        `${operand.label} is ${value && formatDecimal(value)}, and an ISN is a whole number from 1 to ${showNumber(HIGHEST_ISN)}.`,
      );
    if (!seen.add(isn)) throw new Fault('duplicate', `An earlier record has been given the ISN ${isn}.`);
    return isn;
  };
}
