// PLACEHOLDER
export const busMethods = {};
