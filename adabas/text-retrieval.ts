import { Fdt } from './fdt.js';

const INDEX_FILES = {
  vocabulary: ['V1', 'V2', 'V3', 'V4', 'V5', 'V6', 'V7', 'V8', 'V9'],
  'document index': ['D0', 'D1', 'D2', 'D3', 'D7'],
};

/** What to tell a user whose file belongs to the index of Adabas Text Retrieval. */
export function textRetrievalRole({ entries, derived }: Fdt): string | undefined {
  const names = new Set([...entries, ...derived].map(({ name }) => name));
  const roles = Object.entries(INDEX_FILES).flatMap(([role, fields]) =>
    fields.every((name) => names.has(name)) ? role : [],
  );
  if (roles.length === 0) return undefined;
  return `The FDT has the fields of the ${roles.join(' and ')} file of Adabas Text Retrieval. That index cannot be migrated and must be rebuilt. Migrate the document file with its ISNs, and invert it again; or give a PostgreSQL output full_text.`;
}
