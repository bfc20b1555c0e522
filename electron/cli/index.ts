import { Command, CommanderError } from 'commander';
import { version } from '../../package.json';
import { messageOf, RegbenchError } from '../../src-shared/util/errors';
import { addBusCommands } from './commands/bus';
import { addCheckCommands } from './commands/check';
import { addConsoleCommands } from './commands/console';
import { addMapCommands } from './commands/map';
import { addMemoryCommands } from './commands/mem';
import { addRegisterCommands } from './commands/registers';
import { addRunCommands } from './commands/run';
import { addSnapshotCommands } from './commands/snapshots';
import { addTraceCommands } from './commands/trace';
import { addWatchCommands } from './commands/watch';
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
addConsoleCommands(program);
addMapCommands(program);
addBusCommands(program);
addRegisterCommands(program);
addSnapshotCommands(program);
addRunCommands(program);
addWatchCommands(program);
addCheckCommands(program);
addMemoryCommands(program);
addTraceCommands(program);
program.parseAsync().catch((error: unknown) => (process.exitCode = exitCodeFor(error)));
