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
    // The S3 tests talk to servers on loopback only, and never with anyone's credentials.
    env: {
      AWS_ACCESS_KEY_ID: 'test',
      AWS_SECRET_ACCESS_KEY: 'test',
      AWS_REGION: 'us-east-1',
      AWS_EC2_METADATA_DISABLED: 'true',
      AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
    },
  },
});
