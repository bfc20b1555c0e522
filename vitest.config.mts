import { defineConfig } from 'vitest/config';

// The limits only end a hang: no test asserts a speed.
const patient = { testTimeout: 120_000, hookTimeout: 180_000, expect: { poll: { timeout: 20_000 } } };

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...patient,
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/e2e/**', '**/*.rig.test.ts'],
        },
      },
      { test: { ...patient, name: 'rigs', include: ['test/**/*.rig.test.ts'] } },
      { test: { ...patient, name: 'e2e', include: ['test/e2e/**/*.test.ts'] } },
    ],
  },
});
