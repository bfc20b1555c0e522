import type { Command } from 'commander';

// PLACEHOLDER
export function addConsoleCommands(_program: Command): void {}
