import { z } from 'zod';
import type { Driver } from '../bus';

// PLACEHOLDER
export const driver: Driver = {
  title: 'gdb',
  buses: [],
  settings: z.strictObject({}),
  open: () => Promise.reject(new Error('The gdb driver is not written yet.')),
};
