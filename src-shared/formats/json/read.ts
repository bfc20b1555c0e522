import type { MapReader } from '../reader';

// PLACEHOLDER
export const readJson: MapReader = () => {
  throw new Error('This reader is not written yet.');
};
