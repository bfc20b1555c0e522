// Samples as CSV: a column for each item, and an empty cell where nothing was read.

import type { WatchItem, WatchSample } from '../../../src-shared/api/watch';
import { csvLines } from '../trace/csv';

export const csvHeader = (items: readonly WatchItem[], raw = false): string =>
  csvLines([
    ['time', 'elapsed_s', ...items.map(({ path, unit }) => (unit && !raw ? `${path} (${unit})` : path))],
  ]);

export const csvSamples = (samples: readonly WatchSample[], start: number, raw = false): string =>
  csvLines(
    samples.map(({ time, values }) => [
      new Date(time).toISOString(),
      ((time - start) / 1000).toFixed(3),
      ...values.map((value) => (raw ? value?.raw : value?.decoded)),
    ]),
  );
