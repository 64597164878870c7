import type { Layout } from '../layout.js';
import { BackupScanner } from './backup-scanner.js';
import { CompressedScanner } from './compressed-scanner.js';
import { DecompressedScanner } from './decompressed-scanner.js';
import type { Scanner, ScanOptions } from './scanner.js';

export function scannerFor(layout: Layout, options: ScanOptions): Scanner {
  if (layout.form === 'compressed') return new CompressedScanner(layout, options);
  return layout.form === 'backup' ? new BackupScanner(layout, options) : new DecompressedScanner(layout, options);
}
