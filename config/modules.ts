// Users' JavaScript: exits and plugins.
import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { JobError, messageOf } from '../adabas/errors.js';
import { isUrl, showLocation } from '../connectors/locations.js';
import { mapRecords } from '../stages/map-records.js';
import { defineStage, type Stage } from '../stages/stage.js';

/** The default export. */
export async function loadModule(path: string): Promise<unknown> {
  if (isUrl(path)) throw new JobError('Code is loaded from disk only.');
  if (!existsSync(path))
    throw new JobError(`There is no file ${showLocation(path)}. Paths in a job are relative to the job file.`);
  try {
    const { default: exported } = (await import(pathToFileURL(path).href)) as { default?: { default?: unknown } };
    // TypeScript's CommonJS output has its default export one level down.
    return exported?.default ?? exported;
  } catch (error) {
    const remedy = /import statement|token 'export'/.test(messageOf(error))
      ? ' Name it .mjs, so that Node takes it for an ES module.'
      : '';
    throw new JobError(`${showLocation(path)} does not load: ${messageOf(error)}.${remedy}`);
  }
}

/** A plugin exports a stage, a list of them, or a function that is given our tools and answers either. */
export async function loadPlugin(path: string): Promise<Stage[]> {
  let exported = await loadModule(path);
  try {
    if (typeof exported === 'function')
      exported = await (exported as (tools: object) => unknown)({ defineStage, mapRecords, z });
  } catch (error) {
    throw new JobError(`${showLocation(path)} does not load: ${messageOf(error)}.`);
  }
  return [exported].flat().map((stage) => {
    const { name, plan, options = z.strictObject({}) } = (stage ?? {}) as Partial<Stage>;
    if (typeof name === 'string' && typeof plan === 'function' && typeof options.safeParse === 'function')
      return { ...(stage as Stage), options };
    throw new JobError(
      `The default export of ${showLocation(path)} must be a stage: an object with a name, a zod schema as options, and a function plan.`,
    );
  });
}
