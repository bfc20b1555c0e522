import type { Command } from 'commander';

// PLACEHOLDER
export function addRunCommands(_program: Command): void {}
