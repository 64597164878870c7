/** A buffer that grows as it is written. Hot loops write to `bytes` at `at` themselves, after asking for `room`. */
export class ByteSink {
  bytes: Buffer;
  at = 0;

  constructor(size = 1024) {
    this.bytes = Buffer.allocUnsafeSlow(size);
  }

  /** Makes sure that `size` more bytes fit. */
  room(size: number): Buffer {
    if (this.at + size > this.bytes.length) this.grow(size);
    return this.bytes;
  }

  byte(byte: number): void {
    this.room(1)[this.at++] = byte;
  }

  put(source: Buffer, start = 0, length = source.length - start): void {
    const bytes = this.room(length);
    const at = this.at;
    // Below this length, the call into Buffer's copy costs more than the loop.
    if (length < 64) for (let i = 0; i < length; i++) bytes[at + i] = source[start + i];
    else source.copy(bytes, at, start, start + length);
    this.at = at + length;
  }

  fill(byte: number, length: number): void {
    const bytes = this.room(length);
    for (let i = 0; i < length; i++) bytes[this.at + i] = byte;
    this.at += length;
  }

  unsigned(value: number, size: number, littleEndian: boolean): void {
    const bytes = this.room(size);
    for (let i = 0; i < size; i++) bytes[this.at + (littleEndian ? i : size - 1 - i)] = value >>> (8 * i);
    this.at += size;
  }

  text(text: string): void {
    this.at += this.room(text.length * 3).write(text, this.at);
  }

  /** A copy of what was written, after which the sink is empty. */
  take(): Buffer {
    const copy = Buffer.allocUnsafeSlow(this.at);
    this.bytes.copy(copy, 0, 0, this.at);
    this.at = 0;
    return copy;
  }

  private grow(size: number): void {
    const bytes = Buffer.allocUnsafeSlow(Math.max(this.bytes.length * 2, this.at + size));
    this.bytes.copy(bytes, 0, 0, this.at);
    this.bytes = bytes;
  }
}
