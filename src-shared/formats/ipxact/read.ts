import type { MapReader } from '../reader';

// PLACEHOLDER
export const readIpxact: MapReader = () => {
  throw new Error('This reader is not written yet.');
};
