import type { FoundBridge } from '../bus';

// PLACEHOLDER
export const findSerialPorts = (): Promise<FoundBridge[]> => Promise.resolve([]);
