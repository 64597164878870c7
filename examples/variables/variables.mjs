// A stage that lists the variables in a document's text: & and then letters, digits or underscores.
// Those that begin with &$ are the system's, and do not match.
export default ({ defineStage, mapRecords, z }) =>
  defineStage({
    name: 'variables',
    options: z.strictObject({ key: z.string(), text: z.string(), duplicates: z.boolean().default(false) }),
    plan: ({ key, text, duplicates }, layout) =>
      mapRecords(
        layout,
        (record) => {
          const lines = [record[text]].flat().join('\n');
          const found = lines.match(/(?<=&)[\p{L}\p{N}_]+/gu) ?? [];
          return { DOCUMENT: record[key], VARIABLE: duplicates ? found : [...new Set(found)] };
        },
        { fdt: '1,AA,0,A ; DOCUMENT\n1,AB,0,A,MU ; VARIABLE' },
      ),
  });
