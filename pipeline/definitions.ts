// What an input's keys say of its fields and its machine.
import { type Codepage, findCodepage } from '../adabas/codepages/codepage.js';
import { applyOwnTable } from '../adabas/codepages/own-table.js';
import { annotate } from '../adabas/definitions/annotate.js';
import { applyDdm } from '../adabas/definitions/apply-ddm.js';
import { parseDdm } from '../adabas/definitions/ddm.js';
import { type Definition, parseFdt } from '../adabas/definitions/parse-fdt.js';
import { JobError, within, withinAsync } from '../adabas/errors.js';
import type { Fdt } from '../adabas/fdt.js';
import type { Known } from '../adabas/input/candidates.js';
import { platformFor } from '../adabas/layout.js';
import { withPlatformOptions } from '../stages/convert.js';
import type { InputOptions } from '../stages/input-options.js';
import type { Workspace } from './workspace.js';

export interface Definitions {
  readonly platforms: Known['platforms'];
  readonly given?: Definition;
  /** Adds what the DDM and `fields` say. */
  annotated(fdt: Fdt): Fdt;
}

export async function readDefinitions(options: InputOptions, workspace: Workspace): Promise<Definitions> {
  const { codepage: name, codepage_table: table, swap_nl_lf: swap, fdt: fdtPath, ddm: ddmPath } = options;
  let codepage: Codepage = within(['codepage'], () => findCodepage(name ?? 37, swap));
  const text = (key: string, path: string) => withinAsync([key], () => workspace.readText(path, { codepage }));
  if (table !== undefined)
    codepage = applyOwnTable(codepage, await text('codepage_table', table), workspace.show(table));
  const assumed = name === undefined && table === undefined;
  const mainframe = { ...withPlatformOptions(platformFor(codepage), options), assumed };
  const open = assumed ? withPlatformOptions(platformFor(findCodepage('utf-8')), options) : mainframe;

  const given = fdtPath === undefined ? undefined : parseFdt(await text('fdt', fdtPath), workspace.show(fdtPath));
  const rows = ddmPath === undefined ? undefined : parseDdm(await text('ddm', ddmPath), workspace.show(ddmPath));
  const stated = given?.parameters.get('FACODE');
  if (stated && assumed && Number(stated) !== 37) {
    throw new JobError(
      `The cards say FACODE=${stated}, and the job has no codepage. Set codepage: ${stated}, or the page that DECOMPRESS was given as UACODE.`,
      ['fdt'],
    );
  }
  return {
    platforms: { mainframe, open },
    given,
    annotated(fdt) {
      const named = rows
        ? within(['ddm'], () => applyDdm(fdt, rows, workspace.show(ddmPath ?? ''), workspace.warn))
        : fdt;
      return within(['fields'], () => annotate(named, options.fields ?? {}));
    },
  };
}
