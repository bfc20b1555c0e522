import { z } from 'zod';
import type { Bench } from '../../src-shared/bench/bench';
import type { Driver } from '../transport/bus';

// PLACEHOLDER
export const simulatorDriver = (_bench: () => Bench): Driver => ({
  title: 'Simulator',
  buses: ['i2c', 'spi', 'memory', 'pins'],
  settings: z.strictObject({}),
  open: () => Promise.reject(new Error('The simulator is not written yet.')),
});
