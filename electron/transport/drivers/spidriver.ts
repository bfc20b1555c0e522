import { z } from 'zod';
import type { Driver } from '../bus';

// PLACEHOLDER
export const driver: Driver = {
  title: 'spidriver',
  buses: [],
  settings: z.strictObject({}),
  open: () => Promise.reject(new Error('The spidriver driver is not written yet.')),
};
