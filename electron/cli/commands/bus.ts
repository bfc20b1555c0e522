import type { Command } from 'commander';

// PLACEHOLDER
export function addBusCommands(_program: Command): void {}
