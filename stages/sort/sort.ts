import { z } from 'zod';
import { findCodepage, openCodepageFor } from '../../adabas/codepages/codepage.js';
import { within } from '../../adabas/errors.js';
import { compileValue } from '../../adabas/expressions/compile.js';
import { invert, type KeyPart, keyPart } from '../../adabas/expressions/sort-key.js';
import { built, type Layout, type Platform, platformFor } from '../../adabas/layout.js';
import { Notes } from '../../adabas/notes.js';
import { Scope } from '../../adabas/records/scope.js';
import { BatchTransform } from '../batch-transform.js';
import type { Batch } from '../batch.js';
import { batchScanner } from '../decompress.js';
import { codepageName, expression } from '../options.js';
import { defineStage } from '../stage.js';
import { RecordSorter, spillOptions } from './record-sorter.js';

export const sort = defineStage({
  name: 'sort',
  options: z
    .strictObject({
      by: z
        .union([expression, z.array(expression).min(1)])
        .default('ISN')
        .describe('ISN, a field or an expression, or a list of them. `desc` after one reverses it.'),
      collation: codepageName
        .default('source')
        .describe(
          "The order of text: source, target (that of convert's default, or of the convert before it), or a code page.",
        ),
      ...spillOptions,
    })
    .describe("Puts the records in order, as ADAULD's SORTSEQ does. Equal ones keep theirs, and nulls come first."),
  reads: 'anything',
  plan(options, layout, context) {
    const scope = new Scope(layout);
    const platform = within(['collation'], () => collating(options.collation, layout));
    const parts = [options.by].flat().map((given, at) =>
      within(['by', at], (): KeyPart => {
        const [, text, direction] = /^(.*?)(?:\s+(asc|desc))?\s*$/is.exec(given) ?? [];
        const operand = compileValue(text, scope);
        const key = keyPart(
          operand,
          operand,
          layout,
          operand.type === 'text' && operand.wide ? platform.wide : platform.codepage,
        );
        return direction?.toLowerCase() === 'desc' ? descending(key) : key;
      }),
    );
    const sorter = new RecordSorter(scope, parts, options, context);
    const scan = batchScanner(sorter.layout, { notes: new Notes() }, context.general);
    let indexed = false;

    return {
      layout: layout.form === 'located' ? { ...built(layout), form: 'located' } : layout,
      sequential: 'it must see all records before it gives the first',
      transform: new BatchTransform({
        each: (batch: Batch) => ((indexed ||= Boolean(batch.values)), sorter.add(batch)),
        async *drain() {
          for await (const batch of sorter.sorted()) yield indexed ? scan(batch) : batch;
        },
        close: () => sorter.close(),
      }),
    };
  },
});

function collating(name: string | number, { origin, platform }: Layout): Platform {
  const word = String(name).toLowerCase();
  if (word === 'source') return origin;
  if (word !== 'target') return platformFor(findCodepage(name));
  return platform === origin ? platformFor(openCodepageFor(origin.codepage)) : platform;
}

function descending({ size, write }: KeyPart): KeyPart {
  return {
    size,
    write(cursor, sink) {
      const present = write(cursor, sink);
      invert(sink, sink.at - size);
      return present;
    },
  };
}
