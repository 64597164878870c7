/** The length of an NC field that is SQL NULL. */
export const NULL = -1;

/**
 * Where each value of a batch's records lies, so that the records are walked only once. A record has a frame: two numbers
 * for each of `Fdt.items`, at the item's `slot`.
 *
 * | Item      | First                       | Second |
 * | --------- | --------------------------- | ------ |
 * | one value | its offset in the bytes     | its length; 0 if empty, NULL if null |
 * | MU        | position of a pair a value  | count  |
 * | PE        | position of a frame of its members for each occurrence | count |
 *
 * A value may be shorter than its field, as compression left it.
 */
export class ValueIndex {
  slots: Int32Array;
  size = 0;

  /** From its capacity, or from the numbers that it has already. */
  constructor(start: number | Int32Array = 1024) {
    this.slots = typeof start === 'number' ? new Int32Array(start) : start;
    if (typeof start !== 'number') this.size = start.length;
  }

  /** The numbers that are in use. */
  get used(): Int32Array {
    return this.slots.subarray(0, this.size);
  }

  /** The position of `size` new numbers, which the caller must all set. `slots` may be a new array afterwards. */
  reserve(size: number): number {
    const position = this.size;
    this.size += size;
    if (this.size > this.slots.length) {
      const slots = new Int32Array(Math.max(this.size, this.slots.length * 2));
      slots.set(this.slots.subarray(0, position));
      this.slots = slots;
    }
    return position;
  }

  set(slot: number, first: number, second: number): void {
    this.slots[slot] = first;
    this.slots[slot + 1] = second;
  }
}

/** One record, as the code that reads its values sees it. A stage moves one cursor over all records. */
export class Cursor {
  bytes: Buffer = Buffer.alloc(0);
  slots: Int32Array = new Int32Array(0);
  frame = 0;
  /** While a periodic group is being written, the frame of the occurrence at hand. */
  occurrence = 0;
  isn = 0;
  /** The record's number in the input, from 1. */
  number = 0;
}
