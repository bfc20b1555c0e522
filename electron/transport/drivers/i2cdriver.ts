import { z } from 'zod';
import type { Driver } from '../bus';

// PLACEHOLDER
export const driver: Driver = {
  title: 'i2cdriver',
  buses: [],
  settings: z.strictObject({}),
  open: () => Promise.reject(new Error('The i2cdriver driver is not written yet.')),
};
