import { z } from 'zod';
import type { Driver } from '../bus';

// PLACEHOLDER
export const driver: Driver = {
  title: 'openocd',
  buses: [],
  settings: z.strictObject({}),
  open: () => Promise.reject(new Error('The openocd driver is not written yet.')),
};
