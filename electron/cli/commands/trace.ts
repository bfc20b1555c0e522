import type { Command } from 'commander';

// PLACEHOLDER
export function addTraceCommands(_program: Command): void {}
