import type { Fdt } from '../fdt.js';

/** Hands out short names that the source does not have. */
export function shortNames(source: Fdt): (wanted?: string) => string {
  const reserved = new Set([...source.entries, ...source.derived].map(({ name }) => name));
  const letters = [...'ZYXWVUTSRQPONMLKJIHGFDCBA'];
  const spare = letters
    .flatMap((first) => [...'0123456789', ...letters].map((second) => first + second))
    .filter((name) => !reserved.has(name))
    .reverse();
  const given = new Set<string>();
  return (wanted) => {
    const name = wanted !== undefined && !given.has(wanted) ? wanted : (spare.pop() ?? `#${given.size}`);
    given.add(name);
    return name;
  };
}
