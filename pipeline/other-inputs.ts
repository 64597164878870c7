import type { OtherInput } from '../stages/stage.js';
import type { OpenInput } from './open-input.js';
import { placeIn, Source } from './source.js';
/** Records of the n-th other input are numbered from n times this, so that a reject can be traced to its input. */
const SPAN = 2 ** 44;

/** The inputs that stages read beside the job's own. */
export class OtherInputs {
  readonly all: { readonly input: OpenInput; readonly source: Source }[] = [];

  constructor(private readonly hash: boolean) {}

  add(input: OpenInput): OtherInput {
    const source = new Source(input, { hash: this.hash });
    const base = this.all.push({ input, source }) * SPAN;
    return {
      layout: input.reading.layout,
      async *batches() {
        for await (const batch of source.batches()) {
          const rejects = batch.tally.rejects.map((reject) => ({ ...reject, number: reject.number + base }));
          const numbers = batch.source.numbers.map((number) => number + base);
          yield { ...batch, source: { ...batch.source, numbers }, tally: { ...batch.tally, rejects } };
        }
      },
    };
  }

  /** Undefined for a record of the job's own input. */
  placeOf(number: number): ReturnType<typeof placeIn> | undefined {
    return number < SPAN ? undefined : placeIn(this.all[Math.floor(number / SPAN) - 1].source.counts, number % SPAN);
  }
}
