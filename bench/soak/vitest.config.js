import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['bench/soak/soak.test.ts'],
    expect: { poll: { timeout: 120_000, interval: 400 } },
    // The run ends by itself, and each wait in it has its own limit.
    testTimeout: 0,
    disableConsoleIntercept: true,
  },
});
