import { JobError } from '../errors.js';
import { type Derived, type Entry, Fdt } from '../fdt.js';
import { looksLikeCards, readCards } from './cards.js';
import { looksLikeDdm } from './ddm.js';
import { looksLikeListing, readListing } from './listing.js';
import { checkDerived, checkEntry } from './rules.js';
import { Complaints, type Statement } from './source-line.js';
import { isFieldStatement, parseDerived, parseEntry } from './statement.js';

export interface Definition {
  readonly fdt: Fdt;
  /** ADACMP parameters that stood among the cards, such as MUPEX. */
  readonly parameters: ReadonlyMap<string, string>;
}

/** Reads mainframe cards, open-systems FDT text or a printed field table. `file` names the text in errors. */
export function parseFdt(text: string, file: string): Definition {
  if (looksLikeDdm(text)) {
    throw new JobError(
      `${file} is a Natural DDM, which does not say how records are laid out. Give it as ddm, and the field definitions as fdt.`,
    );
  }
  const complaints = new Complaints(file);
  const { statements, parameters } = statementsOf(text.split('\n'), complaints);
  const entries: [Entry, number][] = [];
  const derived: [Derived, number][] = [];
  for (const statement of withUsualCase(statements)) {
    complaints.at(statement.line, () => {
      if (isFieldStatement(statement)) entries.push([parseEntry(statement.text), statement.line]);
      else derived.push([parseDerived(statement), statement.line]);
    });
  }
  complaints.raise();
  if (entries.length === 0) {
    throw new JobError(`${file} defines no fields. Expected lines such as 1,AA,8,A or ADACMP FNDEF='1,AA,8,A'.`);
  }

  const firstLines = new Map<string, number>();
  for (const [{ name }, line] of [...entries, ...derived]) {
    if (firstLines.has(name)) complaints.add(line, `${name} is already defined on line ${firstLines.get(name)}.`);
    else firstLines.set(name, line);
  }
  entries.forEach(([entry, line], at) =>
    complaints.at(line, () => checkEntry(entry, entries[at - 1]?.[0], entries[at + 1]?.[0])),
  );
  const byName = new Map(entries.map(([entry]) => [entry.name, entry]));
  for (const [one, line] of derived) complaints.at(line, () => checkDerived(one, byName));
  complaints.raise();
  return {
    fdt: new Fdt(
      [...byName.values()],
      derived.map(([one]) => one),
    ),
    parameters,
  };
}

function statementsOf(
  lines: string[],
  complaints: Complaints,
): Pick<Definition, 'parameters'> & { statements: Statement[] } {
  if (looksLikeListing(lines)) return { statements: readListing(lines, complaints), parameters: new Map() };
  if (looksLikeCards(lines)) return readCards(lines, complaints);
  const statements = lines
    .map((line, index) => ({ line: index + 1, text: line.replace(/;.*/, '').trim() }))
    .filter(({ text }) => text !== '' && !/^(\*|END_OF_FDT$)/i.test(text));
  return { statements, parameters: new Map() };
}

/** Field names may be in lower case, and then differ from the same in capitals. A file with no capital at all means neither. */
function withUsualCase(statements: Statement[]): Statement[] {
  if (statements.some(({ text }) => /[A-Z]/.test(text))) return statements;
  const outsideQuotes = (text: string) =>
    text.replace(/'[^']*'|[a-z]+/g, (part) => (part[0] === "'" ? part : part.toUpperCase()));
  return statements.map((statement) => ({ ...statement, text: outsideQuotes(statement.text) }));
}
