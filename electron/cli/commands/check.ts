import type { Command } from 'commander';

// PLACEHOLDER
export function addCheckCommands(_program: Command): void {}
