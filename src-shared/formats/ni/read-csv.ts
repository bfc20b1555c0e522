import type { MapReader } from '../reader';

// PLACEHOLDER
export const readNiCsv: MapReader = () => {
  throw new Error('This reader is not written yet.');
};
