import { z } from 'zod';

// PLACEHOLDER
export const relationsSchema = z.array(z.never()).default([]);
export const checksSchema = z.strictObject({}).default({});
