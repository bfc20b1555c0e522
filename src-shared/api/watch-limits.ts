export const WATCH_LIMITS = {
  items: 32,
  triggersEach: 8,
  /** Samples a second. */
  slowest: 0.001,
  fastest: 1000,
  /** How many samples are kept. */
  history: 100_000,
  snapshotsEachRun: 100,
} as const;
