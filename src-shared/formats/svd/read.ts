import type { MapReader } from '../reader';

// PLACEHOLDER
export const readSvd: MapReader = () => {
  throw new Error('This reader is not written yet.');
};
