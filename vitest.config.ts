import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // The tests that start the command need dist/ to be current.
    globalSetup: 'test/support/build.ts',
    // No test measures time. This only ends one that hangs.
    testTimeout: 120_000,
    hookTimeout: 300_000,
    isolate: false,
  },
});
