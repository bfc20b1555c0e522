import { z } from 'zod';
import type { Driver } from '../bus';

// PLACEHOLDER
export const driver: Driver = {
  title: 'buspirate',
  buses: [],
  settings: z.strictObject({}),
  open: () => Promise.reject(new Error('The buspirate driver is not written yet.')),
};
