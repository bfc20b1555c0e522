import type { MapWriter } from '../writer';

// PLACEHOLDER
export const writeIpxact: MapWriter = () => {
  throw new Error('This writer is not written yet.');
};
