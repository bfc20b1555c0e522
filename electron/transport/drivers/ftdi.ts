import { z } from 'zod';
import type { Driver } from '../bus';

// PLACEHOLDER
export const driver: Driver = {
  title: 'ftdi',
  buses: [],
  settings: z.strictObject({}),
  open: () => Promise.reject(new Error('The ftdi driver is not written yet.')),
};
