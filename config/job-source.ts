// A job's YAML: its values, and the line and column of each.
import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseDocument,
  type Scalar,
} from 'yaml';
import { JobError, type JobPath, messageOf } from '../adabas/errors.js';

/** Uses of anchors, weighted by the aliases within them. It stops a few lines from growing into gigabytes. */
const MOST_ALIASES = 10_000;
const DEEPEST = 100;

export interface JobSource {
  readonly values: unknown;
  /** The text of a number or a truth value as it was typed: 1.10, and not 1.1. */
  typed(path: JobPath): string | undefined;
  /** One error for all, each with its place. */
  readonly complain: (errors: readonly JobError[]) => JobError;
}

/** For a job that a program hands over as an object. */
export function objectSource(values: unknown): JobSource {
  const show = ({ path = [], message }: JobError) => (path.length > 0 ? `${path.join('.')}: ${message}` : message);
  return {
    values: structuredClone(values),
    typed: () => undefined,
    complain: (errors) => new JobError(errors.map(show).join('\n')),
  };
}

export function yamlSource(text: string, file: string): JobSource {
  const lines = new LineCounter();
  const at = (offset: number) => `${file}:${lines.linePos(offset).line}:${lines.linePos(offset).col}`;
  if (new RegExp(`(?:[[{]\\s*|- +){${DEEPEST}}`).test(text))
    throw new JobError(`${file} is nested more than ${DEEPEST} deep.`);
  const document = parseDocument(text, { lineCounter: lines, prettyErrors: false, merge: true, stringKeys: true });
  if (document.errors.length > 0) {
    const [{ pos, message }] = document.errors;
    const line = text.split('\n')[lines.linePos(pos[0]).line - 1] ?? '';
    const advice = /[[{].*(\$\{|\w\[)/.test(line)
      ? ' Between [ ] or { }, a value that has brackets of its own needs quotes.'
      : text.includes('\u00a0')
        ? ` Line ${lines.linePos(text.indexOf('\u00a0')).line} has a no-break space, which YAML does not take for a blank.`
        : '';
    throw new JobError(`${at(pos[0])}: ${message.replace(/;? please use.*/, '')}.${advice}`);
  }
  let values: unknown;
  try {
    values = document.toJS({ maxAliasCount: MOST_ALIASES });
    JSON.stringify(values);
  } catch (error) {
    const reason =
      error instanceof TypeError
        ? 'An alias refers to itself'
        : messageOf(error).replace(
            /^Excessive alias.*/,
            `Its aliases expand more than ${MOST_ALIASES} times, which is the limit`,
          );
    throw new JobError(`${file}: ${reason}.`);
  }

  const show = ({ path, offset, message }: JobError): [number, string] => {
    if (!path) return [Infinity, message];
    const { key, value } = find(document, path);
    const range = (offset === KEY || !isScalar(value) ? (key ?? value) : value)?.range;
    // An offset holds only in a value that stands in the file as it is.
    const start =
      isScalar(value) && offset !== undefined && offset >= 0 && range
        ? text.slice(range[0], range[1]).indexOf(String(value.value))
        : -1;
    const position = (range?.[0] ?? 0) + (start >= 0 ? start + (offset ?? 0) : 0);
    return [position, `${at(position)}: ${message}`];
  };
  return {
    values,
    typed: (path) => (find(document, path).value as Scalar | undefined)?.source,
    complain: (errors) =>
      new JobError(
        [
          ...new Set(
            errors
              .map(show)
              .sort(([a], [b]) => a - b)
              .map(([, line]) => line),
          ),
        ].join('\n'),
      ),
  };
}

/** As a JobError's offset: the fault is in the key and not in its value. */
export const KEY = -1;

/** The nodes at a path, or at as much of it as there is. */
function find(document: Document, path: JobPath): { key?: Node; value?: Node } {
  let found: { key?: Node; value?: Node } = { value: document.contents ?? undefined };
  for (const step of path) {
    const node = isAlias(found.value) ? found.value.resolve(document) : found.value;
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.value === String(step)) : undefined;
    const value = isSeq(node) ? node.items[Number(step)] : pair?.value;
    if (!pair && !isNode(value)) break;
    found = { key: pair?.key as Node | undefined, value: isNode(value) ? value : undefined };
  }
  return found;
}
