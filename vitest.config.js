import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

// The limits only catch a hang: no test asserts on time.
const limits = { testTimeout: 300_000, hookTimeout: 300_000 };
// Loading the source afresh for each file would take a third of the time, so only files that replace modules do that.
const shared = { isolate: false, restoreMocks: true, unstubEnvs: true, unstubGlobals: true };
const mocking = ['tests/sinks/apart.test.ts'];

export default defineConfig({
  test: {
    maxWorkers: Math.min(availableParallelism(), 8),
    projects: [
      {
        test: {
          name: 'unit',
          include: ['tests/**/*.test.ts'],
          exclude: ['tests/system/**', ...mocking],
          ...shared,
          ...limits,
        },
      },
      { test: { name: 'mocking', include: mocking, ...limits } },
      { test: { name: 'system', include: ['tests/system/**/*.test.ts'], ...limits } },
    ],
  },
});
