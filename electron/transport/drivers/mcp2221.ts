import { z } from 'zod';
import type { Driver } from '../bus';

// PLACEHOLDER
export const driver: Driver = {
  title: 'mcp2221',
  buses: [],
  settings: z.strictObject({}),
  open: () => Promise.reject(new Error('The mcp2221 driver is not written yet.')),
};
