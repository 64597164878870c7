import { z } from 'zod';
import { type Mapped, mapRecords } from './map-records.js';
import { path } from './options.js';
import { defineStage } from './stage.js';
import { loadFunction, USER_CODE } from './user-code.js';

export const exit6 = defineStage({
  name: 'exit6',
  options: z
    .strictObject({
      exit: path.describe('A JavaScript module whose default export gets each record, and null after the last.'),
    })
    .describe("Edits, drops or adds records with your own code, as ADACMP's user exit 6 does."),
  async plan({ exit }, layout, context) {
    const call = await loadFunction(exit, context);
    return {
      ...mapRecords(layout, (record) => call(record) as Mapped, { end: () => call(null) as Mapped }),
      sequential: USER_CODE,
    };
  },
});
