// What the stages that call users' JavaScript have in common.
import { AdaflowError, JobError, messageOf } from '../adabas/errors.js';
import { Fault } from '../adabas/fault.js';
import { columnName, describe, entryOf, type Fdt, type Item } from '../adabas/fdt.js';
import type { Value } from '../adabas/records/record-values.js';
import type { PlanContext } from './stage.js';

/** A record's fields by long or short name, and its `ISN` if it has one. */
export type DecodedRecord = Record<string, Value>;

export async function loadFunction(path: string, context: PlanContext): Promise<(...args: unknown[]) => unknown> {
  const loaded = await context.load(path);
  if (typeof loaded === 'function') return loaded as (...args: unknown[]) => unknown;
  throw new JobError(`${path} must have a function as its default export.`, ['exit']);
}

/** What the code throws rejects the record. */
export function callUser<T>(call: () => T): T {
  let result: T;
  try {
    result = call();
  } catch (error) {
    if (error instanceof Fault || error instanceof AdaflowError) throw error;
    throw new Fault('user-code', `Your code threw: ${messageOf(error)}`);
  }
  if (!(result instanceof Promise)) return result;
  result.catch(() => undefined);
  throw new JobError(
    'Your function answered a promise. It is called for each record and cannot be async: load what it needs at the top of its module.',
  );
}

/** Finds what users' code calls a name. A misspelt one is an error and not undefined. */
export class Names {
  private readonly found = new Map<string, Item>();
  readonly all: string[];

  constructor(private readonly fdt: Fdt) {
    this.all = fdt.items.map((item) => columnName(entryOf(item)));
  }

  item(name: string): Item {
    const known = this.found.get(name);
    if (known) return known;
    const entry = this.fdt.get(name);
    const item = this.fdt.itemOf(entry);
    if (!item) throw new JobError(`${describe(entry)} is a group. Use its fields.`);
    this.found.set(name, item);
    return item;
  }
}

/** What Node and JSON look for on any object. */
const PROBES = new Set(['then', 'toJSON', 'constructor', 'toString', 'valueOf']);

export interface RecordAccess {
  readonly keys: readonly string[];
  get(name: string): Value;
  set(name: string, value: unknown): void;
}

/** An object whose fields are decoded when they are read. */
export function lazyRecord(access: RecordAccess): DecodedRecord {
  const own = (key: string | symbol): key is string => typeof key === 'string' && !PROBES.has(key);
  const plain = () => Object.fromEntries(access.keys.map((key) => [key, access.get(key)]));
  const target = Object.create({ [Symbol.for('nodejs.util.inspect.custom')]: plain }) as DecodedRecord;
  return new Proxy(target, {
    get: (_, key) => (own(key) ? access.get(key) : (Reflect.get(target, key) as unknown)),
    set: (_, key, value) => own(key) && (access.set(key, value), true),
    deleteProperty: (_, key) => own(key) && (access.set(key, undefined), true),
    has: (_, key) => access.keys.includes(key as string),
    ownKeys: () => [...access.keys],
    getOwnPropertyDescriptor: (_, key) =>
      access.keys.includes(key as string)
        ? { enumerable: true, configurable: true, get: () => access.get(key as string), set: () => undefined }
        : undefined,
  });
}

/** Why such a stage is sequential. */
export const USER_CODE = 'your own code may keep a state from one record to the next';
