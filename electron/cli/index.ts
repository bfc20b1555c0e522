import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { messageOf, RegbenchError } from '../../src-shared/util/errors';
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

const program = new Command('regbench').version(version).exitOverride();
addMapCommands(program);
program.parseAsync().catch((error: unknown) => (process.exitCode = exitCodeFor(error)));
