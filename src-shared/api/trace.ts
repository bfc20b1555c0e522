// PLACEHOLDER
export const traceMethods = {};
