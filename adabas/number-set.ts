const PAGE = 2 ** 16;

/** A set of ISNs or record numbers, at a bit each. A JavaScript Set holds only 16 million. */
export class NumberSet {
  private readonly pages = new Map<number, Uint8Array>();

  /** Answers whether the number is new. */
  add(number: number): boolean {
    const [key, bit] = [Math.floor(number / PAGE), number % PAGE];
    let page = this.pages.get(key);
    if (!page) this.pages.set(key, (page = new Uint8Array(PAGE / 8)));
    const before = page[bit >> 3];
    return (page[bit >> 3] |= 1 << (bit & 7)) !== before;
  }
}
