import type { Command } from 'commander';

// PLACEHOLDER
export function addWatchCommands(_program: Command): void {}
