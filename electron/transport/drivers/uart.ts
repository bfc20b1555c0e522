import { z } from 'zod';
import type { Driver } from '../bus';

// PLACEHOLDER
export const driver: Driver = {
  title: 'uart',
  buses: [],
  settings: z.strictObject({}),
  open: () => Promise.reject(new Error('The uart driver is not written yet.')),
};
