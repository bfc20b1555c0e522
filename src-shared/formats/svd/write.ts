import type { MapWriter } from '../writer';

// PLACEHOLDER
export const writeSvd: MapWriter = () => {
  throw new Error('This writer is not written yet.');
};
