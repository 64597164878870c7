export interface Bin {
  readonly label: string;
  readonly count: number;
}

const MOST_BINS = 24;

/** Counts by a whole number: a length, a year, a number of occurrences or of digits. */
export class Histogram {
  private readonly counts = new Map<number, number>();

  add(key: number): void {
    this.counts.set(key, (this.counts.get(key) ?? 0) + 1);
  }

  get highest(): number {
    return [...this.counts.keys()].reduce((a, b) => Math.max(a, b), 0);
  }

  /** In equal steps from the lowest key to the highest. With `label`, each key has a bin of its own. */
  bins(label?: (key: number) => string): Bin[] {
    if (this.counts.size === 0) return [];
    const lowest = [...this.counts.keys()].reduce((a, b) => Math.min(a, b));
    const span = [...this.counts.keys()].reduce((a, b) => Math.max(a, b)) - lowest + 1;
    const step = label ? 1 : Math.ceil(span / MOST_BINS);
    const counts = new Array<number>(Math.ceil(span / step)).fill(0);
    for (const [key, count] of this.counts) counts[Math.floor((key - lowest) / step)] += count;
    return counts.map((count, at) => {
      const from = lowest + at * step;
      return { label: label?.(from) ?? (step === 1 ? String(from) : `${from}-${from + step - 1}`), count };
    });
  }
}
