import { z } from 'zod';
import type { Driver } from '../bus';

// PLACEHOLDER
export const driver: Driver = {
  title: 'linux-i2c',
  buses: [],
  settings: z.strictObject({}),
  open: () => Promise.reject(new Error('The linux-i2c driver is not written yet.')),
};
