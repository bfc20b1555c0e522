import { z } from 'zod';

// PLACEHOLDER
export const traceSchema = z.strictObject({}).default({});
