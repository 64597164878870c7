// The JSON Schema of job files, for editors.
import { z } from 'zod';
import { FORMATS, STAGES } from '../stages/registry.js';
import { jobKeys, outputKeys } from './schema.js';

type Json = Record<string, unknown>;

const VARIABLE = { type: 'string', pattern: '\\$\\{' };

export function jobJsonSchema(): Json {
  const names = STAGES.map(({ name }) => name);
  const stage = z
    .union([
      z.enum(names),
      ...STAGES.map(({ name, options }) => z.strictObject({ [name]: options.nullable() })),
      z.unknown().meta({ id: 'own_stage' }),
    ])
    .meta({ id: 'stage' });
  const stages = (own: z.ZodType) =>
    z
      .array(stage)
      .nullish()
      .describe(own.description ?? '');
  const outputs = FORMATS.map(({ name, options }) =>
    (options as z.ZodObject).extend({
      ...outputKeys,
      format: z.literal(name).optional(),
      stages: stages(outputKeys.stages),
    }),
  );
  const job = jobKeys.extend({
    stages: stages(jobKeys.shape.stages),
    outputs: z
      .array(z.union(outputs))
      .min(1)
      .describe(jobKeys.shape.outputs.description ?? ''),
  });
  const schema = withVariables(z.toJSONSchema(job, { io: 'input', target: 'draft-7' })) as Json & { definitions: Json };
  const others = { not: { enum: names } };
  schema.definitions.own_stage = {
    description: 'A stage from plugins.',
    anyOf: [
      { type: 'string', ...others },
      { type: 'object', propertyNames: others },
    ],
  };
  const builtIn = { items: { anyOf: [{ enum: names }, { type: 'object', propertyNames: { enum: names } }] } };
  const onlyBuiltIn = { properties: { stages: builtIn, outputs: { items: { properties: { stages: builtIn } } } } };
  return { title: 'adaflow job', ...schema, if: { required: ['plugins'] }, else: onlyBuiltIn };
}

/** Lets a variable stand wherever a number, a truth value or one of some words can, and a number wherever text can. */
function withVariables(schema: unknown): unknown {
  if (Array.isArray(schema)) return schema.map(withVariables);
  if (typeof schema !== 'object' || schema === null) return schema;
  const result: Json = Object.fromEntries(
    Object.entries(schema).map(([key, value]) => [key, key === 'propertyNames' ? value : withVariables(value)]),
  );
  const { description, ...rest } = result;
  if (result.maximum === Number.MAX_SAFE_INTEGER) delete rest.maximum;
  if (result.minimum === Number.MIN_SAFE_INTEGER) delete rest.minimum;
  if (result.type === 'string' && result.minLength) return { ...result, type: ['string', 'number'] };
  return result.type === 'integer' || result.type === 'boolean' || Array.isArray(result.enum)
    ? { description, anyOf: [rest, VARIABLE] }
    : result;
}
