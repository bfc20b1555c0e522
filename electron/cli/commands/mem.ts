import type { Command } from 'commander';

// PLACEHOLDER
export function addMemoryCommands(_program: Command): void {}
