import { compress } from './compress.js';
import { convert } from './convert.js';
import { decompress } from './decompress.js';
import { exit6 } from './exit6.js';
import { csv, tsv } from './formats/csv.js';
import { flat } from './formats/flat/flat.js';
import type { Format } from './formats/format.js';
import { isnList } from './formats/isn-list.js';
import { jsonl } from './formats/jsonl.js';
import { load } from './formats/load.js';
import { parquet } from './formats/parquet/parquet.js';
import { records } from './formats/records.js';
import { postgres } from './formats/sql/postgres.js';
import { hyper } from './hyper.js';
import { reorg } from './reorg/reorg.js';
import { route } from './route.js';
import { sort } from './sort/sort.js';
import type { Stage } from './stage.js';
import { strip } from './strip/strip.js';
import { unload } from './unload.js';

export const STAGES: readonly Stage[] = [
  unload,
  route,
  decompress,
  exit6,
  hyper,
  convert,
  reorg,
  sort,
  strip,
  compress,
];

export const FORMATS: readonly Format[] = [csv, tsv, jsonl, parquet, postgres, flat, load, records, isnList];
