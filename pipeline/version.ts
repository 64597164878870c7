import { createRequire } from 'node:module';

export const { version: VERSION } = createRequire(import.meta.url)('adaflow/package.json') as { version: string };
