import { cpSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Folder, ROOT } from './support/folder.js';
import { hex } from './support/plain-encoder.js';

test.each(readdirSync(`${ROOT}test/cases`).filter((name) => name !== 'README.md'))('%s', async (name) => {
  const folder = new Folder();
  cpSync(`${ROOT}test/cases/${name}`, folder.path, { recursive: true });
  const { code, err } = await folder.write({ 'in.dat': hex(folder.text('in.hex').replace(/#.*/g, '')) }).run();
  expect(code, err).toBe(0);
  expect(folder.contents('out')).toEqual(folder.contents('expected'));
});
