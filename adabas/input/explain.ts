// What to tell a user whose input cannot be read.
import { messageOf } from '../errors.js';
import type { Fault } from '../fault.js';
import { describe } from '../fdt.js';
import { framerFor, Piece } from '../framing/framings.js';
import { showBytes, showCount, showNumber } from '../phrases.js';
import { candidates, type Known } from './candidates.js';
import type { Head } from './detect.js';
import { ADASAV, mishapOf } from './mishaps.js';
import { keysOf, showKeys } from './reading.js';
import { cutterFor } from './record-source.js';
import type { Trial } from './trial.js';

/** `SALARY (AS), occurrence 2: 00 0C 0C is not packed decimal.` */
export function showFault(fault: Pick<Fault, 'field' | 'occurrence' | 'message'>): string {
  const [first, second] = fault.occurrence;
  const place = [
    fault.field && describe(fault.field),
    first && `occurrence ${first}`,
    second && `value ${second}`,
  ].filter(Boolean);
  return place.length > 0 ? `${place.join(', ')}: ${fault.message}` : fault.message;
}

export function explainAmbiguity(head: Head, trials: readonly Trial[]): string {
  const keys = trials.map(({ reading }) => keysOf(reading));
  const differing = (own: (typeof keys)[number]) =>
    Object.entries(own).filter(([key, value]) => keys.some((other) => other[key] !== value));
  return [
    `${head.name}: its first records can be read in ${trials.length} ways. Set the right one under input:`,
    ...keys.map((own) => `  ${showKeys(Object.fromEntries(differing(own)))}`),
    ...dump(head.bytes),
  ].join('\n');
}

/** `framed` are the trials whose framing the file keeps to. */
export function explainFailure(head: Head, known: Known, framed: readonly Trial[]): string {
  const mishap = mishapOf(head, known.platforms.mainframe.codepage.ebcdic);
  if (mishap && (mishap === ADASAV || !framed.some((trial) => trial.records > 1)))
    return [`${head.name}: ${mishap}`, ...dump(head.bytes)].join('\n');
  const closest = closestOf(framed);
  return [...(closest ? misfit(head, closest) : unframed(head, known, framed)), ...dump(head.bytes)].join('\n');
}

export function closestOf(framed: readonly Trial[]): Trial | undefined {
  // An unload's records have lengths of their own, which agree even under the wrong FDT.
  const closeness = ({ records, opened, fitting, firstFault, reading }: Trial) =>
    Number(reading.kind === 'compressed' && opened * 2 > records) +
    fitting +
    (firstFault?.progress ?? 0) +
    (reading.framing === 'bdw' ? 0.01 : 0);
  const sound = framed.filter((trial) => !trial.damage);
  return (sound.length > 0 ? sound : framed)
    .filter((trial) => trial.firstFault)
    .sort((a, b) => closeness(b) - closeness(a))
    .at(0);
}

function misfit(head: Head, { reading, firstFault, fitting, records }: Trial): string[] {
  if (!firstFault) return [];
  const { fault, number, offset } = firstFault;
  const keys = showKeys(keysOf(reading));
  return [
    `${head.name}: the FDT does not fit its first records, however they are read.`,
    `The closest reading is { ${keys} }, which fits ${fitting} of ${showCount(records, 'record')}.`,
    `In it, record ${number} (byte ${showNumber(offset)}): ${showFault(fault)}`,
    ...(fault.advice && !fault.advice.includes('FDT') ? [fault.advice] : []),
    'Check that the FDT is that of this file, as it was when it was unloaded. If it is, set those keys under input and add rejects to see each bad record.',
    ...(reading.kind === 'compressed'
      ? [
          'A file that is ciphered, multiclient or has spanned records cannot be read compressed: ask for ADACMP DECOMPRESS with ISN and HEADER=YES (and CODE, if ciphered).',
        ]
      : []),
  ];
}

function unframed(head: Head, known: Known, trials: readonly Trial[]): string[] {
  const damage = trials.find((trial) => trial.damage)?.damage;
  if (damage && known.framing !== 'none')
    return [`${head.name}: byte ${showNumber(damage.offset)}: ${damage.message}`, damage.advice];
  if (damage)
    return [
      `${head.name}: its records cannot be found by their fields. At byte ${showNumber(damage.offset)}: ${damage.message}`,
      damage.advice,
    ];

  const [reading] = candidates(known, 'rdw', false);
  let rdw = `Its first record would have ${showNumber(head.bytes.length > 1 ? head.bytes.readUInt16BE() : 4)} bytes, and the file ends before that: it may be cut off.`;
  try {
    framerFor('rdw', reading)(head.bytes, 0, new Piece(), true);
  } catch (error) {
    rdw = messageOf(error);
  }
  const walks = candidates(known, 'none', false).filter((one) => {
    const cut = cutterFor(one).push(head.bytes, head.bytes.length === head.size);
    return cut.count > 0 && !cut.damage;
  });
  const fixed = candidates(known, 'fixed', false).map(({ recordLength }) => recordLength);
  return [
    `${head.name}: its records cannot be found. ${rdw}`,
    'The lengths are lost when FTP is run without "quote site rdw"; for a data set on tape, add "quote site readtapeformat=s" or copy it to disk first.',
    ...(fixed.length > 0 && head.size
      ? [
          `As fixed-length records of ${[...new Set(fixed)].join(' or ')} bytes, its ${showCount(head.size, 'byte')} do not fit either. It may be cut off.`,
        ]
      : []),
    walks.length > 0
      ? `Its records can be found by their fields. To do that, set under input: ${walks.map((one) => `{ ${showKeys(keysOf(one))} }`).join(' or ')}.`
      : 'If you know what it is, set kind, framing, isn and counts under input.',
  ];
}

function dump(bytes: Buffer): string[] {
  const rows = Array.from({ length: Math.ceil(Math.min(bytes.length, 64) / 16) }, (_, row) => row * 16);
  return ['It begins:', ...rows.map((at) => `  ${String(at).padStart(2)}  ${showBytes(bytes, at, 16)}`)];
}
