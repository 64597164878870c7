import { shortNames } from '../adabas/definitions/short-names.js';
import { columnName, newField, SLOT_SIZE } from '../adabas/fdt.js';
import { valueWriter } from '../adabas/records/record-values.js';
import { listedAt, partitionAt } from '../adabas/vista.js';
import { perBatch } from './batch-transform.js';
import { Extender } from './extend.js';
import { inputOptions } from './input-options.js';
import { defineStage } from './stage.js';

/** No job names this stage. It adds the columns that say which input a record came from. */
export const label = defineStage({
  name: 'label',
  options: inputOptions.pick({ vista: true, owners: true }),
  plan({ vista, owners }, layout) {
    const spare = shortNames(layout.fdt);
    const columns = [
      ...(vista?.extreme
        ? [
            {
              field: newField(spare(), 'B', 2, { longName: 'PARTITION', completesIsn: true }),
              valueOf: (file: number) => partitionAt(vista.ids, file),
            },
          ]
        : []),
      ...(owners
        ? [
            {
              field: newField(spare(), 'A', 8, { longName: 'OWNER' }),
              valueOf: (file: number) => listedAt(owners, file),
            },
          ]
        : []),
    ];
    const extender = new Extender(
      layout,
      columns.map(({ field }) => field),
      true,
    );
    const writers = columns.map(({ field, valueOf }) => {
      const [write, known] = [valueWriter(field, layout), [] as (Buffer | null)[]];
      return (file: number) => (known[file] ??= write(valueOf(file)));
    });
    const transform = perBatch((batch) =>
      extender.extend(batch, (_, slot, record) =>
        writers.forEach((write, at) =>
          extender.set(slot + at * SLOT_SIZE, write(batch.source.files[batch.rows[record]])),
        ),
      ),
    );
    return { layout: extender.layout, transform, details: columns.map(({ field }) => `adds ${columnName(field)}`) };
  },
});
