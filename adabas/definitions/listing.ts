// The field table that ADAREP and the vendor's clients print. Its columns are ruled with a free-standing capital I.
import { type Complaints, excerpt, type Statement } from './source-line.js';

const HEADING = /^[01 -]?\s*(?:I\s+)?(Level|Type)\s+I\s+Name\s+I\s+Length\s+I\s+Format\s+I\s+Options/i;

export function looksLikeListing(lines: readonly string[]): boolean {
  return lines.some((line) => HEADING.test(line));
}

/** Turns the listing's rows into open-systems definitions. */
export function readListing(lines: readonly string[], complaints: Complaints): Statement[] {
  const rows: { line: number; table: string; cells: string[] }[] = [];
  let table = '';
  lines.forEach((text, index) => {
    const heading = HEADING.exec(text);
    if (heading) table = heading[1].toLowerCase();
    else if (/^\s*(I\s+)?Type\s+I\s/i.test(text)) table = '';
    const cells = text.replace(/^\s*I(?=\s+(\d+|[A-Z]{3,})\s+I\s)/i, '').split(/(?<=^|\s)I(?=\s|$)/i);
    if (heading || !table || cells.length < 5) return;
    const trimmed = cells.map((cell) => cell.trim());
    const above = rows.at(-1);
    if (trimmed[0] || trimmed[1]) rows.push({ line: index + 1, table, cells: trimmed });
    else if (above) above.cells = above.cells.map((cell, at) => [cell, trimmed[at]].filter(Boolean).join(','));
  });
  return rows.flatMap(({ line, table, cells }) => {
    const text = table === 'level' ? fieldRow(cells) : derivedRow(cells);
    if (text === undefined) complaints.add(line, `Cannot read the row ${excerpt(cells.join(' I '))}.`);
    return text === undefined ? [] : [{ line, text }];
  });
}

function fieldRow([level, name, length, format, options]: string[]): string | undefined {
  // A printed report has a carriage-control character in its first column.
  const depth = /^(?:[01-]\s+)?(\d+)$/.exec(level)?.[1];
  return depth && [depth, name, length, format, ...options.split(/[\s,]+/)].filter(Boolean).join(',');
}

function derivedRow([type, name, length, format, options, structure = '']: string[]): string | undefined {
  const parents = structure.replace(/\s/g, '').replace(/(\d)-(\d)/g, '$1,$2');
  const names = parents.replace(/^PHON\w*\(|\([\d,]*\)|\)$|^.*=\s*(PHON\w*\()?/gi, '');
  const flags = options.split(/[\s,]+/).filter(Boolean);
  if (/^SU[BP]/i.test(type))
    return `${[name, ...flags.filter((flag) => /^(UQ|XI)$/i.test(flag))].join(',')}=${parents}`;
  if (/^PHON/i.test(type)) return `${name}=PHONETIC(${names})`;
  if (/^HYP/i.test(type)) return `${[name, length, format, ...flags].join(',')}=HYPER(0,${names})`;
  return /^COL/i.test(type) ? `${name}=COLLATING(${/\w\w/.exec(names)?.[0]})` : undefined;
}
