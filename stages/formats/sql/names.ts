// Names and text in PostgreSQL's syntax.

const LONGEST_NAME = 63;
const SYSTEM_COLUMNS = ['tableoid', 'xmin', 'cmin', 'xmax', 'cmax', 'ctid'];

export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** It means the same whatever standard_conforming_strings is. */
export function literal(text: string): string {
  return `E'${text.replace(/['\\]/g, '$&$&')}'`;
}

/** `FIRST-NAME` is `first_name`. */
export function snakeCase(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}_]+/gu, '_');
}

/** Hands out names that PostgreSQL will not cut, each once. */
export function uniqueNames(taken: readonly string[] = SYSTEM_COLUMNS): (wanted: string) => string {
  const used = new Set(taken);
  return (wanted) => {
    for (let number = 1; ; number++) {
      const suffix = number === 1 ? '' : `_${number}`;
      const chars = [...wanted].slice(0, LONGEST_NAME);
      while (Buffer.byteLength(chars.join('') + suffix) > LONGEST_NAME) chars.pop();
      const name = chars.join('') + suffix;
      if (used.size < used.add(name).size) return name;
    }
  };
}
