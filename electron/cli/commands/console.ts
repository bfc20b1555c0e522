import { InvalidArgumentError, type Command } from 'commander';
import type { ServeOptions } from '../serve';

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535)
    throw new InvalidArgumentError('Give a number up to 65535.');
  return Number(text);
}

const consoleCommand = (command: Command): Command =>
  command
    .argument('[file]', 'a bench file or a register map; by default the last one, or the example')
    .option('--port <number>', 'serve on this port of 127.0.0.1', parsePort)
    .option('--debug', 'reveal private fields')
    .option('--read-only', 'refuse every write, from the console and from programs, until it ends')
    .option('--trace <file>', 'record to this file instead of the trace folder');

export function addConsoleCommands(program: Command): void {
  consoleCommand(program)
    .description('A console for the registers of live silicon. With no command, opens the console.')
    .usage('[options] [file]\n       regbench <command> [options]')
    .enablePositionalOptions()
    .helpCommand(true)
    .action(async (file: string | undefined, options: ServeOptions) => {
      const commands = program.commands.map((command) => command.name());
      await (await import('../launch')).openConsole(file, options, commands);
    });
  consoleCommand(program.command('serve'))
    .description('serve the console and the API on loopback, until Ctrl+C')
    .option('--folder <folder>', "the folder whose files clients may name; by default the bench's")
    .option('--connect', 'open the bridges at once')
    .option('--child', 'serve a parent program: end when stdin closes, and leave the recent files alone')
    .option('--json', 'print the address as JSON')
    .addHelpText(
      'after',
      '\nPrints one address, for a browser and for programs alike. Its token is new each time.\n\nExamples:\n  regbench serve codec.bench.yaml --port 7420\n  regbench read --attach "http://127.0.0.1:7420/?token=..." GAIN',
    )
    .action(async (file: string | undefined, options: ServeOptions) =>
      (await import('../serve')).serve(file, options),
    );
}
