import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

// The limits only catch a hang: no test asserts on time.
const limits = { testTimeout: 300_000, hookTimeout: 300_000 };
// Loading the source afresh for each file would take a third of the time, so only files that replace modules do that.
const shared = { isolate: false, restoreMocks: true, unstubEnvs: true, unstubGlobals: true };
const mocking = ['tests/sinks/apart.test.ts'];
// These need only Node, but start so many processes and servers, or run so many scans, that `npm test` would pass five minutes.
const long = [
  'tests/core/run/plan.test.ts',
  'tests/docs.test.ts',
  'tests/limits/limits.test.ts',
  'tests/parallel/cluster/condor.test.ts',
  'tests/parallel/shards.test.ts',
  'tests/pta/pipelines.test.ts',
  'tests/sinks/mishaps.test.ts',
  'tests/sources/by-name.test.ts',
  'tests/sources/nds.test.ts',
  'tests/spec/limits.test.ts',
  'tests/transforms/bruco/study.test.ts',
];

export default defineConfig({
  test: {
    maxWorkers: Math.min(availableParallelism(), 8),
    projects: [
      {
        test: {
          name: 'unit',
          include: ['tests/**/*.test.ts'],
          exclude: ['tests/system/**', ...mocking, ...long],
          ...shared,
          ...limits,
        },
      },
      { test: { name: 'mocking', include: mocking, ...limits } },
      { test: { name: 'system', include: ['tests/system/**/*.test.ts', ...long], ...limits } },
    ],
  },
});
