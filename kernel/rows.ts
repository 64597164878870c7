// The rows that write.ts is working on, and the batch that they come from.
import { reach } from './memory';

/** Text that is being written. */
export class Text {
  begin: usize;
  at: usize;
  /** Whatever has no usual length must end here. The usual values of a row still fit beyond. */
  limit: usize;
  /** Of a file: the rows that it has. Of a row: the row that it is nested in. */
  link: usize;
}

export class Row extends Text {
  /** By level, the address of the frame at hand. */
  recordFrame: usize;
  occurrenceFrame: usize;
  valueFrame: usize;
  /** Its position in the batch. */
  record: i32;
  /** From 1; 0 in the row of a record without occurrences. */
  occurrenceNumber: i32;
  valueNumber: i32;
  /** Where the value at hand begins. */
  mark: usize;
  /** So that a row is three vectors. */
  unused: i32;
}

export const ROW_SIZE: usize = offsetof<Row>();

export function rowAt(address: usize): Row {
  return changetype<Row>(address);
}

export function frameOf(row: usize, level: i32): usize {
  return row + offsetof<Row>('recordFrame') + (level << 2);
}

export function numberOf(row: usize, level: i32): usize {
  return row + offsetof<Row>('record') + (level << 2);
}

export let bytes: usize = 0;
/** What `translate` made of the bytes, and with which alphabet. */
export let translated: usize = 0;
export let mainAlphabet: usize = 0;

export function setBytes(input: usize, translation: usize, alphabet: usize): void {
  bytes = input;
  translated = translation;
  mainAlphabet = alphabet;
}

let top: usize = 0;
let margin: usize = 0;

/** `usual` is the most that the usual values of a row can take. */
export function beginHeap(at: usize, usual: usize): void {
  top = at;
  margin = usual;
}

/** Nothing is freed before the next batch. */
export function allocate(size: usize): usize {
  const first = top;
  reach((top += size));
  return first;
}

/** Moves the text if `size` more bytes do not fit it. Answers where they go. */
export function room(text: Text, size: usize): usize {
  if (text.at + size > text.limit) move(text, size);
  return text.at;
}

function move(text: Text, more: usize): void {
  const used = text.at - text.begin;
  const begin = allocate(used * 2 + more + margin);
  memory.copy(begin, text.begin, used);
  text.begin = begin;
  text.at = begin + used;
  text.limit = begin + used * 2 + more;
}
