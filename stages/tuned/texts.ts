import type { Codepage } from '../../adabas/codepages/codepage.js';
import type { Batch } from '../batch.js';
import { alphabetOf, hasAlphabet, type Spelling } from './alphabet.js';
import type { Kernel } from './kernel.js';

/** What a kernel needs to write a batch's text as UTF-8: its alphabets, and the batch's bytes with their translation. */
export class Texts {
  private readonly alphabets = new Map<Codepage, number>();
  private readonly main: number;
  private readonly translate?: (from: number, length: number) => number;

  /** `page` is that of the A fields. */
  constructor(
    private readonly kernel: Kernel,
    page: Codepage,
    private readonly spelling: Spelling,
    private readonly leaveNul = false,
  ) {
    this.main = hasAlphabet(page) ? this.alphabet(page) : 0;
    if (this.main) this.translate = kernel.translator(this.main);
  }

  /** Its address. All must be asked for before the first batch. */
  alphabet(page: Codepage): number {
    const address = this.alphabets.get(page) ?? this.kernel.put(alphabetOf(page, this.spelling, this.leaveNul));
    this.alphabets.set(page, address);
    return address;
  }

  put({ bytes, count, source }: Batch): void {
    const input = this.kernel.put(bytes);
    // For a few selected records, translating the whole batch does not pay.
    const translation = this.translate && count * 8 > source.starts.length ? this.translate(input, bytes.length) : 0;
    this.kernel.exports.setBytes(input, translation, translation && this.main);
  }
}
