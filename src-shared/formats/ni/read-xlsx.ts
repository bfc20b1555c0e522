import type { MapReader } from '../reader';

// PLACEHOLDER
export const readNiXlsx: MapReader = () => {
  throw new Error('This reader is not written yet.');
};
