// Mainframe definition cards, alone or inside the JCL that runs them.
import { suggest } from '../phrases.js';
import { type Complaints, excerpt, type Statement } from './source-line.js';

const KEYWORDS = ['FNDEF', 'SUBDE', 'SUPDE', 'SUBFN', 'SUPFN', 'PHONDE', 'COLDE', 'HYPDE'];
const DEFINITION = new RegExp(`\\b(${KEYWORDS.join('|')})\\s*=`, 'i');
const CARD = /^\s*(?:ADA(?:CMP|WAN|LOD|INV|DBS)\b\s*|(?=[A-Z]{5,6}\s*=\s*'))(.*)$/i;
const PARAMETER = /^(?:([A-Z]\w*)(?:\s*=\s*(?:'([^']*)'|(\([^)]*\)|[^\s,']*)))?|'([^']*)')(,?)/i;

export interface Cards {
  readonly statements: Statement[];
  /** The utility's other parameters, such as MUPEX and FACODE. */
  readonly parameters: Map<string, string>;
}

export function looksLikeCards(lines: readonly string[]): boolean {
  return lines.some((line) => DEFINITION.test(line.replace(/;.*/, '')) || /^\s*ADACMP\s/i.test(line));
}

export function readCards(lines: readonly string[], complaints: Complaints): Cards {
  const cards: Cards = { statements: [], parameters: new Map() };
  const inJcl = lines.some((line) => line.startsWith('//'));
  lines.map(withoutSequenceNumber).forEach((line, index) => {
    if (/^\s*($|[*;]|\/[/*]|ADARUN\b)/i.test(line)) return;
    const operands = CARD.exec(line)?.[1];
    if (operands !== undefined) return readOperands(operands, index + 1, cards, complaints);
    // The JCL may hold other programs' input, but nothing that could be a definition is passed over.
    if (inJcl && !DEFINITION.test(line) && !/'\s*\d+\s*,/.test(line)) return;
    complaints.add(
      index + 1,
      `${excerpt(line)} is not a card. Write ADACMP FNDEF='1,AA,8,A', or begin a comment with *.`,
    );
  });
  return cards;
}

/** Columns 73 to 80 are not part of a card. A definition that was typed past them, off the mainframe, is kept whole. */
export function withoutSequenceNumber(line: string): string {
  const body = line.slice(0, 72);
  return line.trimEnd().length <= 80 && body.split("'").length % 2 === 1 && !line.includes("'", 72) ? body : line;
}

function readOperands(operands: string, line: number, cards: Cards, complaints: Complaints): void {
  const { statements, parameters } = cards;
  let rest = operands;
  // A blank ends the parameters, unless a further definition follows it or it follows the function's name.
  for (let more = true; more && rest !== '';) {
    const match = PARAMETER.exec(rest);
    if (!match || rest[match[0].length - match[5].length] === "'") {
      return complaints.add(line, `Cannot read ${excerpt(rest)}. A quote may be missing.`);
    }
    const [all, name = '', quoted, plain = '', continuation, comma] = match as (string | undefined)[];
    const keyword = name.toUpperCase();
    const last = statements.at(-1);
    if (continuation !== undefined && last?.text.trimEnd().endsWith('-')) {
      statements[statements.length - 1] = { ...last, text: last.text.trimEnd().slice(0, -1) + continuation };
    } else if (continuation !== undefined) {
      complaints.add(line, `This card continues the one before, which must then end in -'.`);
    } else if (KEYWORDS.includes(keyword)) {
      if (quoted === undefined) return complaints.add(line, `Put the definition in quotes: ${keyword}='...'.`);
      statements.push({ line, keyword, text: quoted });
    } else if (quoted !== undefined && /^\s*\d+\s*,|[=(]/.test(quoted) && keyword !== 'FORMAT') {
      complaints.add(line, `There is no statement ${name}. ${suggest(keyword, KEYWORDS)}`);
    } else {
      parameters.set(keyword, quoted ?? plain);
    }
    rest = rest.slice(all?.length);
    more = (Boolean(comma) && !rest.startsWith(' ')) || /^(DE)?COMPRESS$/.test(keyword);
    more ||= Boolean(comma) && new RegExp(`^\\s*${DEFINITION.source}\\s*'`, 'i').test(rest);
    rest = rest.trimStart();
  }
}
