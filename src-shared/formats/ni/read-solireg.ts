import type { MapReader } from '../reader';

// PLACEHOLDER
export const readSolireg: MapReader = () => {
  throw new Error('This reader is not written yet.');
};
