import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { InputError, messageOf, RegbenchError } from '../../src-shared/util/errors';
import { addMapCommands } from './commands/map';
import { EXIT_CODES, note, noteDiagnostics } from './output';

function exitCodeFor(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_CODES.input;
  if (!(error instanceof RegbenchError)) {
    note(`regbench: internal error: ${error instanceof Error ? error.stack : messageOf(error)}`);
    return EXIT_CODES.internal;
  }
  if (error.diagnostics.length) noteDiagnostics(error.diagnostics);
  else note(`error: ${error.message}`);
  return EXIT_CODES[error.kind];
}

export async function run(): Promise<void> {
  // A reader that has had enough, such as `head`, is not an error.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE')
      process.exitCode ||= exitCodeFor(new InputError(`Cannot print: ${error.message}`));
  });
  // Dying of a closed stderr would leave a check's changes on the chip, and there is nowhere left to complain.
  process.stderr.on('error', () => undefined);
  const program = new Command('regbench').version(version).exitOverride();
  try {
    // The map commands are run by editors and commit hooks, so they do not pay for loading the others.
    if (process.argv[2] === 'map') addMapCommands(program);
    else (await import('./commands')).addCommands(program);
    await program.parseAsync(process.argv, { from: 'node' });
  } catch (error) {
    process.exitCode = exitCodeFor(error);
  }
}
