// PLACEHOLDER
export const setupMethods = {};
