// PLACEHOLDER
export const watchMethods = {};
