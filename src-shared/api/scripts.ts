// PLACEHOLDER
export const scriptMethods = {};
