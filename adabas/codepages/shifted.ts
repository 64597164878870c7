// The EBCDIC pages for Chinese, Japanese and Korean, as an iconv-lite codec. Its own double-byte codec has no shift state.

const [SHIFT_OUT, SHIFT_IN, BLANK, FIRST_DOUBLE, SUBSTITUTE] = [0x0e, 0x0f, 0x40, 0x41, 0x3f];
const DOUBLE_BLANK = '\u3000';
const UNASSIGNED = '\ufffd';

/** Each call of `write` is a whole value: it starts in single-byte state and must end in it. */
export function shiftedCodec(singles: string, doubles: readonly string[]): object {
  const codes = new Map<string, number>([[DOUBLE_BLANK, (BLANK << 8) | BLANK]]);
  doubles.forEach((row, lead) =>
    row.split('').forEach((char, trail) => codes.set(char, ((FIRST_DOUBLE + lead) << 8) | (FIRST_DOUBLE + trail))),
  );
  singles.split('').forEach((char, byte) => codes.set(char, byte));
  codes.delete(UNASSIGNED);

  class Decoder {
    write(bytes: Buffer): string {
      let text = '';
      let shifted = false;
      for (let at = 0; at < bytes.length; at++) {
        const byte = bytes[at];
        if (byte === SHIFT_OUT || byte === SHIFT_IN) shifted = byte === SHIFT_OUT;
        else if (!shifted) text += singles[byte];
        else if (bytes[++at] === BLANK && byte === BLANK) text += DOUBLE_BLANK;
        else text += doubles[byte - FIRST_DOUBLE]?.[bytes[at] - FIRST_DOUBLE] ?? UNASSIGNED;
      }
      return text;
    }
    end(): void {}
  }

  class Encoder {
    write(text: string): Buffer {
      const bytes: number[] = [];
      let shifted = false;
      for (const char of text) {
        const code = codes.get(char) ?? SUBSTITUTE;
        const double = code > 0xff;
        if (double !== shifted) bytes.push(double ? SHIFT_OUT : SHIFT_IN);
        if (double) bytes.push(code >> 8);
        bytes.push(code & 0xff);
        shifted = double;
      }
      if (shifted) bytes.push(SHIFT_IN);
      return Buffer.from(bytes);
    }
    end(): void {}
  }

  return class {
    encoder = Encoder;
    decoder = Decoder;
  };
}
