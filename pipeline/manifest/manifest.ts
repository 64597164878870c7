// The record of what a run read and wrote. docs/operations.md describes it.
import { z } from 'zod';
import { JobError } from '../../adabas/errors.js';
import { formatDecimal } from '../../adabas/values/decimal.js';
import { folderOf, isDatabase, relativeLocation, resolveLocation, showLocation } from '../../connectors/locations.js';
import { tableForm } from '../../stages/formats/table-form.js';
import type { Table } from '../../stages/formats/tables.js';
import { totalled } from '../../stages/formats/totals.js';
import type { FileSink } from '../file-sink.js';
import type { OpenInput } from '../open-input.js';
import type { OutputSink } from '../output-sink.js';
import type { Plan } from '../plan.js';
import type { InputCount } from '../source.js';
import { VERSION } from '../version.js';

export const MANIFEST_VERSION = 1;

const file = z.object({ to: z.string(), rows: z.int(), bytes: z.int(), sha256: z.string().optional() });
const manifestSchema = z.object({
  version: z.literal(MANIFEST_VERSION),
  adaflow: z.string(),
  fingerprint: z.string().optional(),
  outputs: z.array(
    z.object({
      to: z.string(),
      tables: z.array(
        z.object({
          rows: z.int(),
          totals: z.record(z.string(), z.string()).optional(),
          form: tableForm.optional(),
          files: z.array(file),
        }),
      ),
    }),
  ),
  rejects: file.optional(),
});
export type Manifest = z.infer<typeof manifestSchema>;
export type ManifestTable = Manifest['outputs'][number]['tables'][number];

export function manifestOf(
  plan: Plan,
  run: { inputs: readonly InputCount[]; sinks: readonly OutputSink[]; rejectFile?: FileSink },
): Buffer {
  // Names are relative to the manifest, so that it can be moved with its files.
  const named = (location: string) => relativeLocation(location, folderOf(plan.manifest ?? ''));
  const fileOf = ({ location, rows, bytes, sha256 }: FileSink) => ({ to: named(location), rows, bytes, sha256 });
  const inputsOf = ({ files }: OpenInput, counts: readonly InputCount[]) =>
    files.map(({ location, size, identity }, at) => ({
      from: named(location),
      bytes: size ?? counts.at(at)?.bytes,
      ...identity,
      sha256: counts.at(at)?.sha256,
    }));
  const manifest = {
    version: MANIFEST_VERSION,
    adaflow: VERSION,
    job: plan.job.file && named(plan.job.file),
    written: new Date().toISOString(),
    fingerprint: plan.fingerprint,
    inputs: [
      ...inputsOf(plan.input, run.inputs),
      ...plan.others.all.flatMap(({ input, source }) => inputsOf(input, source.counts)),
    ],
    outputs: plan.outputs.map(({ to, format, encoder }, at) => {
      const { counts, tables, totals, others } = run.sinks[at];
      const sumsOf = (table: Table, position: number) =>
        Object.fromEntries(
          totalled(table).map(({ name, item }, column) => [
            name,
            formatDecimal({ units: totals[position]?.[column] ?? 0n, scale: item.field.scale }),
          ]),
        );
      return {
        to: named(to),
        format,
        ...counts,
        tables: [...tables, ...(others.length > 0 ? [others] : [])].map((files, position) => {
          const table = encoder.content?.tables.at(position);
          return {
            rows: files.reduce((sum, { rows }) => sum + rows, 0),
            totals: table && sumsOf(table, position),
            form: encoder.files.at(position)?.form,
            files: files.map(fileOf),
          };
        }),
      };
    }),
    rejects: run.rejectFile && fileOf(run.rejectFile),
  };
  return Buffer.from(`${JSON.stringify(manifest, null, 2)}\n`);
}

export function parseManifest(text: string, location: string): Manifest {
  let values: unknown;
  try {
    values = JSON.parse(text.replace(/^\ufeff/, ''));
  } catch {
    values = undefined;
  }
  const { data } = manifestSchema.safeParse(values);
  if (data) return data;
  const { version = 0 } = (values ?? {}) as { version?: number };
  throw new JobError(
    `${showLocation(location)} ${version > MANIFEST_VERSION ? 'is from a later adaflow. Upgrade this one' : 'is not a manifest'}.`,
  );
}

/** Whether the last run had the same inputs, definitions and program, and its files are still there. */
export async function isUnchanged({ job, manifest: location, fingerprint }: Plan): Promise<boolean> {
  if (location === undefined)
    throw new JobError(
      '--skip-unchanged compares with the manifest of the last run. Add manifest: out/manifest.json to the job.',
    );
  const text = await job.storage.text(location);
  const manifest = text === undefined ? undefined : parseManifest(text, location);
  if (!fingerprint || manifest?.fingerprint !== fingerprint || manifest.adaflow !== VERSION) return false;
  for (const { to, bytes } of manifest.outputs.flatMap(({ tables }) => tables.flatMap(({ files }) => files))) {
    if (!isDatabase(to) && (await job.storage.find(resolveLocation(to, folderOf(location))))?.size !== bytes)
      return false;
  }
  return true;
}
