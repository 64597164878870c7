// One definition, in the syntax of either platform.
import { JobError } from '../errors.js';
import {
  DATE_MASKS,
  type DateMask,
  type Derived,
  type Entry,
  type Format,
  FORMATS,
  type Option,
  OPTIONS,
  type Parent,
} from '../fdt.js';
import { suggest } from '../phrases.js';
import { excerpt, type Statement } from './source-line.js';

const NAME = /^[A-Za-z][A-Za-z0-9]$/;

export function isFieldStatement({ keyword, text }: Statement): boolean {
  return keyword ? keyword === 'FNDEF' : /^\s*\d/.test(text);
}

export function parseEntry(text: string): Entry {
  const [levelText, name = '', ...rest] = text
    .replace(/,\s*$/, '')
    .split(',')
    .map((part) => part.trim());
  if (!/^\d{1,2}$/.test(levelText)) {
    throw new JobError(
      `Cannot read ${excerpt(text)}. A field is level,name,length,format and its options: 1,AA,8,A,DE.`,
    );
  }
  const named = { level: Number(levelText), name: checkedName(name) };
  const parts = rest.map((part) => part.replace(/\s/g, '').toUpperCase());
  if (parts.length === 0) return { ...named, kind: 'group', periodic: false };
  const periodic = /^PE(?:\((\d+)\))?$/.exec(parts[0]);
  if (periodic && parts.length === 1) return { ...named, kind: 'group', periodic: true, occurs: occursOf(periodic[1]) };

  const [length, format = '', ...options] = parts;
  if (!/^\d+$/.test(length)) {
    throw new JobError(`${name} needs a length and a format, such as ${named.level},${name},8,A; a group has neither.`);
  }
  if (!FORMATS.includes(format as Format)) {
    throw new JobError(`${name} has the format ${excerpt(format)}. Formats are ${FORMATS.join(', ')}.`);
  }
  const found = parseOptions(name, options);
  const type = found.mask ? DATE_MASKS[found.mask] : 'plain';
  return { ...named, kind: 'field', format: format as Format, length: Number(length), scale: 0, type, ...found };
}

function parseOptions(name: string, parts: readonly string[]) {
  const found: { options: Set<Option>; occurs?: number; mask?: DateMask; system?: string } = { options: new Set() };
  for (const part of parts) {
    const [, occurs] = /^MU\((\d+)\)$/.exec(part) ?? [];
    const [, mask] = /^DT(?:=E)?\((\w*)\)$/.exec(part) ?? [];
    const [, system] = /^SY=(\w+)$/.exec(part) ?? [];
    if (occurs) {
      found.options.add('MU');
      found.occurs = occursOf(occurs);
    } else if (mask !== undefined) {
      if (!(mask in DATE_MASKS))
        throw new JobError(`${name}: there is no mask ${mask}. ${suggest(mask, Object.keys(DATE_MASKS))}`);
      found.mask = mask as DateMask;
    } else if (system) found.system = system;
    else if (part === 'L4') found.options.add('LB');
    else if (OPTIONS.includes(part as Option)) found.options.add(part as Option);
    else if (part !== 'PE') {
      throw new JobError(
        `${name} has the option ${excerpt(part)}. Options are ${OPTIONS.join(', ')}, DT=E(mask) and SY=x.`,
      );
    } else throw new JobError(`${name} is a field, and only a group can be periodic: write 1,${name},PE, or use MU.`);
  }
  return found;
}

function occursOf(digits: string | undefined): number | undefined {
  // MU(0) is an old way to say that the input has counts.
  return Number(digits) || undefined;
}

function checkedName(name: string): string {
  if (NAME.test(name)) return name;
  throw new JobError(`${excerpt(name)} is not a field name. A name is a letter and then a letter or digit.`);
}

export function parseDerived({ keyword, text }: Statement): Derived {
  const phonetic = keyword === 'PHONDE' ? /^\s*(\w+)\s*\((.*)\)\s*$/.exec(text) : null;
  const [, left, right] = phonetic ?? /^([^=]*)=(.*)$/.exec(text) ?? [];
  if (!right?.trim()) {
    throw new JobError(
      `Cannot read ${excerpt(text)}. Expected a field such as 1,AA,8,A or a descriptor such as S1=AA(1,4).`,
    );
  }
  const head = left.split(',').map((part) => part.trim());
  const exit = keyword === 'COLDE' || keyword === 'HYPDE' ? Number(head.shift()) : undefined;
  if (Number.isNaN(exit)) throw new JobError(`${keyword} begins with the number of its exit.`);
  const common = {
    name: checkedName(head[0] ?? ''),
    attributes: head.slice(1).map((part) => part.toUpperCase()),
    descriptor: keyword !== 'SUBFN' && keyword !== 'SUPFN',
    exit,
  };
  if (phonetic) return { ...common, kind: 'phonetic', parents: parentsIn(right) };
  if (exit !== undefined)
    return { ...common, kind: keyword === 'COLDE' ? 'collation' : 'hyper', parents: parentsIn(right) };

  const [, word = '', argument = ''] = /^\s*([A-Za-z]{4,})\s*\((.*)\)\s*$/.exec(right) ?? [];
  const [first, ...others] = argument.split(',').map((part) => part.trim());
  switch (word.toUpperCase()) {
    case 'PHON':
    case 'PHONETIC':
      return { ...common, kind: 'phonetic', parents: parentsIn(argument) };
    case 'HYPER':
      return { ...common, kind: 'hyper', exit: Number(first), parents: parentsIn(others.join(',')) };
    case 'COLLATING':
      return { ...common, kind: 'collation', parents: parentsIn(first), argument };
    case 'REFINT':
      return { ...common, kind: 'constraint', parents: [], argument };
  }
  const parents = parentsIn(right);
  if (parents.some((parent) => parent.from === undefined)) {
    throw new JobError(`${common.name}: each parent needs its bytes, such as AA(1,4).`);
  }
  return { ...common, kind: parents.length === 1 ? 'sub' : 'super', parents };
}

function parentsIn(list: string): Parent[] {
  return list.split(/,(?![^(]*\))/).map((part) => {
    const [, name, from, to] = /^(\w+)(?:\((\d+)[,-](\d+)(?:,\w+)?\))?$/.exec(part.replace(/\s/g, '')) ?? [];
    if (!name) throw new JobError(`Cannot read the parent ${excerpt(part)}. Write it as AA(1,4).`);
    if (from && (Number(from) < 1 || Number(to) < Number(from))) {
      throw new JobError(`${excerpt(part)}: bytes count from 1, and the first cannot be after the last.`);
    }
    return from ? { name: checkedName(name), from: Number(from), to: Number(to) } : { name: checkedName(name) };
  });
}
