// PLACEHOLDER
export const memoryMethods = {};
