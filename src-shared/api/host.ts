// PLACEHOLDER
export const hostMethods = {};
