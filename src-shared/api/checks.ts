// PLACEHOLDER
export const checkMethods = {};
