// PLACEHOLDER
export const snapshotMethods = {};
