import { z } from 'zod';
import type { Driver } from '../bus';

// PLACEHOLDER
export const driver: Driver = {
  title: 'firmata',
  buses: [],
  settings: z.strictObject({}),
  open: () => Promise.reject(new Error('The firmata driver is not written yet.')),
};
