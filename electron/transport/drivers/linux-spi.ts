import { z } from 'zod';
import type { Driver } from '../bus';

// PLACEHOLDER
export const driver: Driver = {
  title: 'linux-spi',
  buses: [],
  settings: z.strictObject({}),
  open: () => Promise.reject(new Error('The linux-spi driver is not written yet.')),
};
