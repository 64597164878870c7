import { z } from 'zod';

/** What `adaflow verify` must know to read a table again. It is stored in manifests. */
export const tableForm = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('csv'),
    columns: z.array(z.string()),
    header: z.boolean(),
    delimiter: z.string(),
    quotes: z.boolean(),
    null_marker: z.string(),
    encoding: z.string(),
  }),
  z.object({ kind: z.literal('jsonl') }),
  z.object({
    kind: z.literal('postgres'),
    schema: z.string().optional(),
    table: z.string(),
    /** By the name of a total, the table's column. */
    columns: z.record(z.string(), z.string()),
    appended: z.boolean(),
  }),
]);
export type TableForm = z.infer<typeof tableForm>;
