import type { Command } from 'commander';

// PLACEHOLDER
export function addMapCommands(program: Command): void {
  program.command('map').description('list, check, convert and compare register maps');
}
