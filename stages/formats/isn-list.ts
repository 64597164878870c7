import { z } from 'zod';
import { ByteSink } from '../../adabas/byte-sink.js';
import { JobError } from '../../adabas/errors.js';
import { defineFormat } from './format.js';

/** ISNs in one record of the DDISN form. */
const PER_RECORD = 1000;

/** The ISNs that the records had in the input, whatever `reorg` gave them. */
export const isnList = defineFormat({
  name: 'isn-list',
  extensions: ['.isns', '.ddisn'],
  options: z.strictObject({}),
  needs: () => [],
  plan(_, layout, { to }) {
    if (!layout.isns) throw new JobError('The input has no ISNs.');
    const binary = /\.ddisn(\.gz)?$/i.test(to);
    const sink = new ByteSink();
    const pending: number[] = [];
    const drain = (least: number): Buffer => {
      while (pending.length >= least) {
        const isns = pending.splice(0, PER_RECORD);
        // An RDW, then a word of zeros, which says that single ISNs follow.
        if (binary) for (const word of [(isns.length * 4 + 8) * 0x1_0000, 0, ...isns]) sink.unsigned(word, 4, false);
        else sink.text(`${isns.join('\n')}\n`);
      }
      return sink.take();
    };
    return {
      files: [{ location: to }],
      holdsBack: binary,
      encode(kept) {
        for (const row of kept.rows) pending.push(kept.source.isns[row]);
        return { parts: [drain(binary ? PER_RECORD : 1)], rows: [kept.count], kept };
      },
      flush: () => ({ parts: [drain(1)], rows: [] }),
    };
  },
});
