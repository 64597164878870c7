import type { Publication } from '../connectors/publication.js';
import type { Encoded } from '../stages/formats/format.js';
import { FileSink, type SinkOptions } from './file-sink.js';
import type { OutputPlan } from './plan.js';
import { SplitSink } from './split-sink.js';

/** The files or tables of one output, and the count of its records. */
export class OutputSink {
  readonly counts = { read: 0, added: 0, written: 0, filtered: 0, rejected: 0 };
  private readonly sinks: (FileSink | SplitSink)[] = [];

  /** By table, as `totalled` orders them. */
  readonly totals: bigint[][] = [];
  /** The side files, if there is to be a manifest. */
  readonly others: FileSink[] = [];
  private readonly options: SinkOptions & { owner: string };

  constructor(
    private readonly publication: Publication,
    private readonly output: OutputPlan,
    hash: boolean,
  ) {
    this.options = { hash, owner: output.to, files: output.encoder.files.length };
  }

  /** For each file that was planned, the files that it became. */
  get tables(): FileSink[][] {
    return this.sinks.map((sink) => (sink instanceof SplitSink ? sink.files : [sink]));
  }

  async open(): Promise<void> {
    const { publication, sinks } = this;
    const { files, load } = this.output.encoder;
    const copies = load && (await (await publication.database(this.output.to)).begin(load));
    for (const [at, file] of files.entries()) {
      if (copies) sinks.push(FileSink.forTable(file.location, copies[at]));
      else if (file.split) {
        const sink = new SplitSink(publication, file, file.split, this.options);
        sinks.push(sink);
        await sink.open();
      } else {
        sinks.push(await FileSink.open(publication, file.location, { ...this.options, executable: file.executable }));
        if (file.head) await sinks[at].write(file.head, 0);
      }
    }
  }

  async write({ parts, rows, others = [], facts, totals = [], written, tally }: Encoded): Promise<void> {
    const { counts } = this;
    counts.written += written;
    for (const key of ['read', 'added', 'filtered', 'rejected'] as const) counts[key] += tally[key];
    totals.forEach(
      (sums, at) => (this.totals[at] = sums.map((sum, column) => sum + (this.totals[at]?.[column] ?? 0n))),
    );
    if (facts !== undefined) await this.append(this.output.encoder.gather?.(facts) ?? []);
    await this.append(parts, rows);
    for (const { location, bytes } of others) {
      const sink = await FileSink.open(this.publication, location, this.options);
      if (this.options.hash) this.others.push(sink);
      await sink.write(bytes);
      await sink.close();
    }
  }

  private async append(parts: Encoded['parts'], rows: readonly number[] = []): Promise<void> {
    for (const [at, part] of parts.entries()) {
      const sink = this.sinks[at];
      if (part) await (sink instanceof FileSink ? sink.give(part, rows[at] ?? 0) : sink.write(part, rows[at] ?? 0));
    }
  }

  async close(): Promise<void> {
    await this.append(this.output.encoder.finish?.() ?? []);
    await Promise.all(this.sinks.map((sink) => sink.close()));
  }
}
