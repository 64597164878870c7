import { z } from 'zod';
import { findCodepage, openCodepageFor } from '../adabas/codepages/codepage.js';
import { JobError, within } from '../adabas/errors.js';
import { built, type Platform, platformFor } from '../adabas/layout.js';
import { Notes } from '../adabas/notes.js';
import { perBatch } from './batch-transform.js';
import { builder } from './build.js';
import { codepageName, forFields, leewayOf, replacement } from './options.js';
import { defineStage } from './stage.js';

export const platformOptions = {
  wide: codepageName.optional().describe('The encoding of W fields. Default: utf-16be with EBCDIC, else utf-8.'),
  byte_order: z
    .enum(['big', 'little'])
    .optional()
    .describe('Of B, F and G fields, lengths and counts. Default: big with EBCDIC, else little.'),
  floats: z.enum(['ibm', 'ieee']).optional().describe('The form of G fields. Default: ibm with EBCDIC, else ieee.'),
  swap_nl_lf: z
    .boolean()
    .optional()
    .describe('Take EBCDIC 15 for a line feed and 25 for a new line, as z/OS UNIX does.'),
};

export function withPlatformOptions(usual: Platform, options: z.infer<z.ZodObject<typeof platformOptions>>): Platform {
  const { wide, byte_order: byteOrder = usual.byteOrder, floats = usual.floats } = options;
  if (usual.codepage.blank.length > 1)
    throw new JobError(`A fields cannot be in ${usual.codepage.name}. For W fields, set wide.`, ['codepage']);
  return {
    ...usual,
    byteOrder,
    floats,
    wide: wide === undefined ? usual.wide : within(['wide'], () => findCodepage(wide)),
  };
}

export function showPlatform({ codepage, byteOrder, floats }: Platform): string {
  return `${codepage.name}, ${byteOrder}-endian, ${floats.toUpperCase()} floats`;
}

export const convert = defineStage({
  name: 'convert',
  options: z
    .strictObject({
      codepage: codepageName
        .optional()
        .describe(
          "Of A fields; an EBCDIC page converts to the mainframe. Default: the single-byte page that has all of the source's characters, else utf-8.",
        ),
      ...platformOptions,
      replace: replacement,
      truncate: forFields('Cut text that outgrows its field'),
      round: forFields('Round floats that the target cannot hold exactly'),
      clamp: forFields("Give floats that are out of range the target's largest value, or zero"),
    })
    .describe('Converts each field by its format, from the mainframe to open systems or back.'),
  plan(options, layout, context) {
    const { codepage: name, swap_nl_lf: swap } = options;
    const codepage =
      name === undefined
        ? openCodepageFor(layout.platform.codepage)
        : within(['codepage'], () => findCodepage(name, swap));
    const platform = withPlatformOptions(platformFor(codepage), options);
    if (options.replace && !codepage.encode(options.replace))
      throw new JobError(`${codepage.name} has no "${options.replace}" either.`, ['replace']);
    if (name === undefined && !codepage.chars && layout.platform.codepage.ebcdic) {
      context.warn(
        `No single-byte code page has all the characters of ${layout.platform.codepage.name}, so convert writes UTF-8. Values can outgrow their fields in it.`,
      );
    }
    const notes = new Notes();
    const to = built(layout, { platform });
    // Counts above 191 are no fault here: they matter only if the records are written, and an extract does not.
    const write = builder(layout, to, {
      leeway: leewayOf('convert', options, layout.fdt, notes),
      strictCounts: false,
      general: context.general,
    });
    return {
      layout: { ...to, form: 'located' },
      transform: perBatch(write, notes),
      details: [`from ${showPlatform(layout.platform)}`, `to ${showPlatform(platform)}`],
    };
  },
});
