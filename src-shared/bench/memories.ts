import { z } from 'zod';
import type { Device } from '../model/map';
import type { Findings } from './findings';

// PLACEHOLDER
export const memoriesSchema = z.strictObject({}).default({});

/** Adds the bench file's memories, and its virtual registers, to the devices of the maps. */
export function addMemories(
  devices: readonly Device[],
  _entries: z.output<typeof memoriesSchema>,
  _findings: Findings,
): readonly Device[] {
  return devices;
}
