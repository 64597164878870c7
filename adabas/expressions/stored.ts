// A field that can hold an expression's values, for columns that a job computes.
import { JobError } from '../errors.js';
import { type Field, type Format, LONGEST, LONGEST_LA, newField, type Option } from '../fdt.js';
import { type Layout, textCodepage } from '../layout.js';
import { Span } from '../records/scope.js';
import type { Cursor } from '../records/value-index.js';
import { checkedIntegerWriter, encodeText } from '../values/codec.js';
import { rescale } from '../values/decimal.js';
import type { Compiled } from './compile.js';
import { type Getter, mapped } from './operand.js';

export interface Stored {
  /** Its name and level are for the caller to set. */
  readonly field: Field;
  readonly find: (cursor: Cursor) => Span;
}

const MOST_DIGITS = 29;

export function stored(operand: Compiled, layout: Layout): Stored {
  const withNull = (options: Iterable<Option>) =>
    new Set<Option>(
      operand.nullable ? [...[...options].filter((option) => !['NU', 'FI', 'NN'].includes(option)), 'NC'] : options,
    );
  if (operand.ref) {
    const { field, find } = operand.ref;
    return {
      field: {
        ...field,
        overlay: undefined,
        options: withNull([...field.options].filter((option) => option !== 'MU')),
      },
      find,
    };
  }
  const fieldOf = (format: Format, length: number, options: Option[] = [], more: Partial<Field> = {}): Field =>
    newField('', format, length, { options: withNull(options), ...more });
  const sized = (format: Format, most = Infinity, options: Option[] = []) =>
    most <= LONGEST.A
      ? fieldOf(format, most || 1, options)
      : fieldOf(format, 0, [...options, most <= LONGEST_LA ? 'LA' : 'LB']);

  switch (operand.type) {
    case 'text': {
      const format = operand.wide ? 'W' : 'A';
      const page = textCodepage(fieldOf(format, 0), layout.platform);
      const perByte = page.chars ? 1 : page.blank.length === 2 ? 2 : 3;
      return found(
        sized(format, (operand.most ?? Infinity) * perByte),
        mapped(operand.get, (text) => encodeText(page, text)),
      );
    }
    case 'bytes':
      return found(
        operand.size
          ? sized('A', operand.size, operand.size > LONGEST.A ? ['NV', 'NB'] : ['NV'])
          : sized('A', Infinity, ['NV', 'NB']),
        operand.get,
      );
    case 'boolean':
      return found(
        fieldOf('B', 1, [], { type: 'logical' }),
        mapped(operand.get, (holds) => Buffer.of(Number(holds))),
      );
    case 'null':
      return found(fieldOf('A', 1), operand.get);
    default: {
      const { scale, most = MOST_DIGITS } = operand;
      if (scale === undefined || scale > MOST_DIGITS)
        throw new JobError(`Say how many decimals the result has: round(${operand.label}, 2).`);
      const field = fieldOf('P', (Math.min(most + scale, MOST_DIGITS) >> 1) + 1, [], { scale });
      const write = checkedIntegerWriter(field, layout);
      return found(
        field,
        mapped(operand.get, (value) => write(rescale(value, scale).units)),
      );
    }
  }
}

function found(field: Field, get: Getter<Buffer>): Stored {
  const span = new Span();
  return {
    field,
    find(cursor) {
      const bytes = get(cursor);
      return bytes ? span.set(bytes, 0, bytes.length) : span.setNull();
    },
  };
}
