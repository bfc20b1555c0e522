import type { Command } from 'commander';

// PLACEHOLDER
export function addSnapshotCommands(_program: Command): void {}
