import { BackupRecords } from '../backup/backup-records.js';
import type { RecordSource } from '../framing/cut.js';
import { Cutter } from '../framing/cutter.js';
import { framerFor } from '../framing/framings.js';
import { HeaderJoiner } from '../framing/header-joiner.js';
import { FilledLines, SpannedJoiner } from '../framing/joiner.js';
import type { FramedReading, Reading } from './reading.js';
import { RejectLines } from './reject-lines.js';

/** A new source for one input. */
export function recordSourceFor(reading: Reading): RecordSource {
  if (reading.replay) return new RejectLines();
  return reading.kind === 'backup' ? new BackupRecords(reading.file) : joined(cutterFor(reading), reading);
}

export function cutterFor(reading: FramedReading): Cutter {
  return new Cutter(framerFor(reading.framing, reading));
}

export function joined(cutter: Cutter, reading: FramedReading): RecordSource {
  if (reading.framing === 'lines' && reading.recordLength)
    return new FilledLines(cutter, reading.recordLength, reading.layout.platform.codepage.blank[0]);
  const records = new SpannedJoiner(cutter);
  return reading.header ? new HeaderJoiner(records, reading.headerOffsets, reading.longest) : records;
}
