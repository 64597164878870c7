import { Fault } from '../../../adabas/fault.js';
import { kindOf, quoted, withoutTrailingBlanks } from '../../../adabas/values/codec.js';
import type { Showing } from '../shown.js';
import { typed } from '../typed.js';
import type { SqlOptions } from './ddl.js';

/** As `typed`, and with the rule for the character 00. */
export function forSql(how: Showing, options: SqlOptions): Showing {
  const { adapt } = typed(how, options);
  const { nul = 'reject' } = options;
  return {
    ...how,
    adapt(field, read) {
      if (kindOf(field) !== 'text') return adapt?.(field, read) ?? read;
      const replaced = how.notes.counter(
        'replaced',
        `The character 00 was ${nul === 'remove' ? 'removed' : 'made a blank'}.`,
        field,
      );
      return (bytes, start, length) => {
        const text = read(bytes, start, length);
        if (!text?.includes('\0')) return text;
        if (nul === 'reject')
          throw new Fault(
            'bad-text',
            `${quoted(text)} has the character 00, which PostgreSQL does not take.`,
            'On the output, set nul: remove, or nul: blank. If the field holds bytes, give it type: hex in input.fields.',
          );
        replaced();
        const clean = text.replaceAll('\0', nul === 'remove' ? '' : ' ');
        return field.options.has('NB') ? clean : withoutTrailingBlanks(clean);
      };
    },
  };
}
