// ${name} in a job's values. It is filled in after the YAML is parsed, so a value cannot change the job's structure.
import { JobError, type JobPath } from '../adabas/errors.js';
import { suggest } from '../adabas/phrases.js';

export type Variables = Readonly<Record<string, string>>;

const EXPRESSION_KEYS: readonly unknown[] = ['where', 'route', 'let', 'occurrence_where', 'fields', 'by'];

/** In the machine's own time zone, as a schedule is. */
export function builtIns(job: string, now = new Date()): Variables {
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString();
  const [date, time] = [local.slice(0, 10), local.slice(11, 19).replaceAll(':', '')];
  return { date, time, timestamp: `${date.replaceAll('-', '')}T${time}`, job };
}

/** `filled` gets the path of each value that had a variable, as JSON. */
export function substitute(
  values: unknown,
  variables: Variables,
  errors: JobError[],
  filled: Set<string>,
  path: JobPath = [],
): unknown {
  const below = (value: unknown, step: string | number) =>
    substitute(value, variables, errors, filled, [...path, step]);
  if (Array.isArray(values)) return values.map(below);
  if (typeof values === 'object' && values !== null)
    return Object.fromEntries(Object.entries(values).map(([key, value]) => [key, below(value, key)]));
  if (typeof values !== 'string') return values;

  const isExpression =
    path.includes('stages') && path.at(-1) !== 'exit' && path.some((step) => EXPRESSION_KEYS.includes(step));
  return values.replace(
    /\$(\$?)\{([^}]*)(\}?)/g,
    (whole, escaped: string, name: string, closed: string, offset: number) => {
      if (escaped) return whole.slice(1);
      const value = closed ? lookUp(name.trim(), variables) : undefined;
      if (value === undefined)
        errors.push(
          new JobError(
            closed
              ? unknown(name.trim(), variables)
              : 'This ${ is never closed. For the characters themselves, write $${.',
            path,
            offset,
          ),
        );
      filled.add(JSON.stringify(path));
      // Between an expression's quotes a value is text, whatever quotes it has itself.
      const inQuotes = isExpression && values.slice(0, offset).split("'").length % 2 === 0;
      return inQuotes ? (value ?? '').replaceAll("'", "''") : (value ?? '');
    },
  );
}

function lookUp(name: string, variables: Variables): string | undefined {
  const [source, key] = name.startsWith('env.') ? [process.env, name.slice(4)] : [variables, name];
  return Object.hasOwn(source, key) ? source[key] : undefined;
}

function unknown(name: string, variables: Variables): string {
  if (name.startsWith('env.')) return `The environment has no variable ${name.slice(4)}.`;
  return `There is no variable ${name}. ${suggest(name, Object.keys(variables))} To give it a value, run with --set ${name}=VALUE.`;
}
