import type { FoundBridge } from '../bus';

// PLACEHOLDER
export const findDevices = (): Promise<FoundBridge[]> => Promise.resolve([]);
