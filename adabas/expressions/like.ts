import { JobError } from '../errors.js';

const [ANY_RUN, ANY_ONE] = [Symbol('%'), Symbol('_')];

/** SQL's LIKE. It backs up to the last % only, so no pattern can take more than length x length steps. */
export function likeTest(pattern: string, escape?: string): (text: string) => boolean {
  const chars = [...pattern];
  const tokens: (string | symbol)[] = [];
  for (let at = 0; at < chars.length; at++) {
    if (chars[at] !== escape) tokens.push(chars[at] === '%' ? ANY_RUN : chars[at] === '_' ? ANY_ONE : chars[at]);
    else if (++at < chars.length) tokens.push(chars[at]);
    else throw new JobError('The pattern ends in its escape character.');
  }
  return (value) => {
    const text = [...value];
    let [at, token, run, runAt] = [0, 0, -1, 0];
    while (at < text.length) {
      if (tokens[token] === ANY_RUN) [run, runAt] = [token++, at];
      else if (tokens[token] === ANY_ONE || tokens[token] === text[at]) [at, token] = [at + 1, token + 1];
      else if (run >= 0) [token, at] = [run + 1, ++runAt];
      else return false;
    }
    return tokens.slice(token).every((rest) => rest === ANY_RUN);
  };
}

export function startsWith(bytes: Buffer, start: number, length: number, prefix: Buffer): boolean {
  for (let i = 0; i < prefix.length; i++) if (i >= length || bytes[start + i] !== prefix[i]) return false;
  return true;
}
