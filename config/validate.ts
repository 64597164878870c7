// Checks values against a schema, and says what is wrong in a job author's words.
import type { z } from 'zod';
import { JobError, type JobPath } from '../adabas/errors.js';
import { suggest } from '../adabas/phrases.js';
import { type JobSource, KEY } from './job-source.js';

type Issue = z.core.$ZodIssue;

const NOUNS: Record<string, string | undefined> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'keys with values',
  record: 'keys with values',
};

/** The messages of these issues are ours to make. That of an unknown key carries the valid ones. */
const errorMap: z.core.$ZodErrorMap = (issue) => {
  if (issue.code !== 'unrecognized_keys') return '';
  return JSON.stringify(Object.keys((issue.inst as z.ZodObject | undefined)?.shape ?? {}));
};

export class Validator {
  readonly errors: JobError[] = [];

  constructor(
    private readonly source: JobSource,
    /** The paths of values that came from variables, which are always text. */
    private readonly filled: ReadonlySet<string>,
  ) {}

  /** Undefined if there are errors. `otherKeys` are valid beside the schema's, for suggestions. */
  check<T>(schema: z.ZodType<T>, value: unknown, path: JobPath, otherKeys: readonly string[] = []): T | undefined {
    const holder = { value };
    const parse = () => schema.safeParse(holder.value, { error: errorMap, reportInput: true, jitless: true });
    let result = parse();
    if (result.error?.issues.flatMap(leaves).filter((issue) => this.coerce(holder, issue, path)).length)
      result = parse();
    if (result.success) return result.data;
    const issues = result.error.issues.flatMap(leaves);
    const errors = issues.flatMap((issue) => explain(issue, [...path, ...(issue.path as JobPath)], otherKeys));
    // A misspelt key is one fault, not two.
    const meant = errors.flatMap(({ message }) => /Did you mean (\S+)\?/.exec(message)?.[1] ?? []);
    this.errors.push(...errors.filter(({ message }) => !meant.some((key) => message === missing(key))));
    return undefined;
  }

  /** YAML guesses a type from a value's looks, and a variable has none. Where the schema wants another, it gets it. */
  private coerce(holder: { value: unknown }, issue: Issue, base: JobPath): boolean {
    const steps = ['value', ...issue.path] as string[];
    const parent = steps
      .slice(0, -1)
      .reduce<unknown>((object, step) => (object as Record<string, unknown>)[step], holder) as Record<string, unknown>;
    const [key, path] = [steps[steps.length - 1], [...base, ...(issue.path as JobPath)]];
    const value = parent[key];
    if (
      issue.code === 'invalid_type' &&
      issue.expected === 'string' &&
      (typeof value === 'number' || typeof value === 'boolean')
    ) {
      parent[key] = this.source.typed(path) ?? String(value);
    } else if (
      typeof value === 'string' &&
      issue.code === 'invalid_value' &&
      issue.values.some((valid) => String(valid).toLowerCase() === value.toLowerCase())
    ) {
      parent[key] = issue.values.find((valid) => String(valid).toLowerCase() === value.toLowerCase());
    } else if (typeof value === 'string' && this.filled.has(JSON.stringify(path)) && /^(\d+|true|false)$/.test(value)) {
      parent[key] = /\d/.test(value) ? Number(value) : value === 'true';
    }
    return parent[key] !== value;
  }
}

/** Of a union's alternatives, the one that the value has the type of says most. */
function leaves(issue: Issue): Issue[] {
  if (issue.code !== 'invalid_union') return [issue];
  const fitting = issue.errors.find((issues) =>
    issues.every((one) => one.path.length > 0 || (one.code !== 'invalid_type' && one.code !== 'invalid_value')),
  );
  return fitting ? fitting.flatMap((one) => leaves({ ...one, path: [...issue.path, ...one.path] })) : [issue];
}

const missing = (key: string) => `The key ${key} is missing.`;

function explain(issue: Issue, path: JobPath, otherKeys: readonly string[]): JobError[] {
  if (issue.code === 'unrecognized_keys') {
    const valid = [...(issue.path.length === 0 ? otherKeys : []), ...(JSON.parse(issue.message) as string[])];
    return issue.keys.map(
      (key) => new JobError(`There is no key ${key} here. ${suggest(key, valid)}`.trim(), [...path, key], KEY),
    );
  }
  const name = String(path.findLast((step) => typeof step === 'string') ?? 'The job');
  if (issue.input === undefined && issue.code !== 'custom') return [new JobError(missing(name), path, KEY)];
  const subject = typeof path.at(-1) === 'number' ? `Each item of ${name}` : name;
  const own = issue.message && !issue.message.startsWith('Invalid') ? issue.message : '';
  return [new JobError(own || `${subject} ${complaint(issue)}`, path)];
}

function complaint(issue: Issue): string {
  const { input } = issue;
  const given = Array.isArray(input)
    ? 'a list'
    : input === null
      ? 'empty'
      : typeof input === 'object'
        ? NOUNS.object
        : JSON.stringify(input);
  switch (issue.code) {
    case 'invalid_value': {
      const nearest = suggest(String(input), issue.values.map(String));
      return `cannot be ${given}. ${nearest.startsWith('Did') && typeof input === 'string' && input.length > 2 ? `${nearest} ` : ''}Valid here: ${issue.values.map(String).join(', ')}.`;
    }
    case 'too_small':
      return issue.origin === 'number' || issue.origin === 'int'
        ? `must be at least ${issue.minimum}.`
        : issue.minimum === 1
          ? 'must not be empty.'
          : `needs ${issue.minimum} items.`;
    case 'too_big':
      return `must ${issue.origin === 'array' ? 'have' : 'be'} at most ${issue.maximum}${issue.origin === 'array' ? ' items' : ''}.`;
    case 'invalid_type':
    case 'invalid_union':
      return `must be ${[...new Set(expected(issue))].join(' or ')}, and it is ${given}.`;
    default:
      return `cannot be ${given}.`;
  }
}

function expected(issue: Issue): string[] {
  if (issue.code === 'invalid_union') return issue.errors.flat().flatMap(expected);
  if (issue.code === 'invalid_value') return issue.values.map(String);
  return issue.code === 'invalid_type' ? [NOUNS[issue.expected] ?? issue.expected] : [];
}
