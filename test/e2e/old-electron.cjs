// Playwright reaches the main process through this function, which the Node inside older Electrons lacks.
process.getBuiltinModule ??= require;
