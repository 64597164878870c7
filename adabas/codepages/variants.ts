// The bytes whose characters depend on the country's code page: national letters, brackets, ! and @.
import { SINGLE_BYTE } from './single-byte.generated.js';

/** The Latin pages that sites commonly use. */
export const COMMON_PAGES = [37, 273, 277, 278, 280, 284, 285, 297, 500, 871, 1047, 1140];

/** By byte, 1 if the common pages disagree on it. */
export function variantBytes(): Uint8Array {
  const pages = COMMON_PAGES.map((number) => SINGLE_BYTE[number] ?? '');
  return Uint8Array.from({ length: 256 }, (_, byte) => Number(pages.some((page) => page[byte] !== pages[0][byte])));
}
