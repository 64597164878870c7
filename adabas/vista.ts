// Adabas Vista shows programs an ISN whose high-order bits are the partition's id.
import { Fault } from './fault.js';
import { showNumber } from './phrases.js';

/** The number of ISNs that each id stands for. The vendor documents 255 partitions; other maxima are taken to need just enough bits. */
export function partitionSpan(maxPartitions: number): number {
  return 2 ** Math.clz32(maxPartitions);
}

export function vistaIsn(partition: number, isn: number, maxPartitions: number): number {
  const span = partitionSpan(maxPartitions);
  if (partition >= 1 && partition <= maxPartitions && isn >= 1 && isn < span) return partition * span + isn;
  throw new Fault(
    'out-of-range',
    `Partition ${partition} and ISN ${isn} make no Vista ISN: with ${showNumber(maxPartitions)} partitions at most, ISNs run from 1 to ${showNumber(span - 1)}.`,
    "Check max_partitions against Vista's setting. For an extreme file, set input.vista: { extreme: true }.",
  );
}

/** Of the input at this position. A replayed record may name one that the job's list lacks. */
export function partitionAt(ids: readonly number[] | undefined, file: number): number {
  return ids?.length ? listedAt(ids, file) : file + 1;
}

export function listedAt<T>(list: readonly T[], file: number): T {
  if (file < list.length) return list[file];
  throw new Fault(
    'out-of-range',
    `The record is from input ${file + 1}, and the job lists ${list.length}.`,
    "Keep the first job's vista or owners.",
  );
}
