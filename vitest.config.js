import { defineConfig } from 'vitest/config';

const shared = { setupFiles: ['test/support/setup.ts'], expect: { poll: { timeout: 20_000 } } };

const system = { ...shared, testTimeout: 300_000, hookTimeout: 600_000 };

/** These judge by the clock, or run programs at a priority that starves a test beside them. */
const runAlone = ['test/system/shaped-links.test.ts', 'test/system/outages/schedule.test.ts'];

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          ...shared,
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/system/**'],
          testTimeout: 60_000,
          hookTimeout: 60_000,
        },
      },
      {
        test: {
          ...system,
          name: 'system',
          include: ['test/system/**/*.test.ts'],
          exclude: runAlone,
        },
      },
      {
        test: {
          ...system,
          name: 'system-alone',
          include: runAlone,
          maxWorkers: 1,
          sequence: { groupOrder: 1 },
        },
      },
    ],
    // Most tests wait on sockets and processes, so even two cores can run two files at once.
    maxWorkers: 2,
  },
});
