import type { MapReader } from '../reader';

// PLACEHOLDER
export const readDesignMap: MapReader = () => {
  throw new Error('This reader is not written yet.');
};
