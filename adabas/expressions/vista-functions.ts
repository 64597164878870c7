// CONVISN. The last argument of each is the file's maximum number of partitions, if that is not the input's.
import { JobError } from '../errors.js';
import { Fault } from '../fault.js';
import type { Layout } from '../layout.js';
import { type Decimal, formatDecimal, rescale } from '../values/decimal.js';
import { partitionSpan, vistaIsn } from '../vista.js';
import { numeric, wholeConstant } from './arithmetic.js';
import { all, axesOf, mapped, type Operand } from './operand.js';

type Convert = (values: number[], maxPartitions: number) => number;

function conversion(
  name: string,
  parameters: string[],
  convert: Convert,
): [string, (args: Operand[], layout: Layout) => Operand] {
  const build = (args: Operand[], { vista }: Layout): Operand => {
    const given = args.at(parameters.length);
    const maxPartitions = given ? wholeConstant(given) : (vista?.maxPartitions ?? 255);
    if (
      args.length < parameters.length ||
      args.length > parameters.length + 1 ||
      maxPartitions < 1 ||
      maxPartitions > 65_535
    )
      throw new JobError(
        `Write ${name}(${parameters.join(', ')}), or add the maximum number of partitions, up to 65,535.`,
      );
    const getters = args.slice(0, parameters.length).map((arg) => mapped(numeric(arg).get, wordOf));
    const get = mapped(all(getters), (values) => ({ units: BigInt(convert(values, maxPartitions)), scale: 0 }));
    return {
      type: 'number',
      label: `${name}(${args.map(({ label }) => label).join(', ')})`,
      axes: axesOf(args),
      scale: 0,
      most: 10,
      get,
    };
  };
  return [name, build];
}

/** In an F field of four bytes, an ISN from partition 128 on is negative. */
function wordOf(value: Decimal): number {
  const { units, exact } = rescale(value, 0);
  if (exact && units >= -(2n ** 31n) && units < 2n ** 32n) return Number(BigInt.asUintN(32, units));
  throw new Fault('out-of-range', `${formatDecimal(value)} is not an ISN.`);
}

export const VISTA_FUNCTIONS = Object.fromEntries([
  // A reference of zero is none, and stays so.
  conversion('vista_isn', ['partition', 'isn'], ([partition, isn], most) => isn && vistaIsn(partition, isn, most)),
  conversion('adabas_isn', ['isn'], ([isn], most) => isn % partitionSpan(most)),
  conversion('partition_of', ['isn'], ([isn], most) => Math.floor(isn / partitionSpan(most))),
]);
