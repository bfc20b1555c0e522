// What every command that reaches a device has in common.

import type { Command } from 'commander';
import type { Client } from '../../src-shared/api';
import type { Origin } from '../../src-shared/api/records';
import { note, noteDiagnostics } from './output';

export interface BenchOptions {
  readonly bench: string;
  readonly debug?: boolean;
  readonly readOnly?: boolean;
  readonly trace?: string;
  readonly json?: boolean;
}

export function benchCommand(parent: Command, name: string, description: string): Command {
  return parent
    .command(name)
    .description(description)
    .requiredOption('-b, --bench <file>', 'a bench file, or a bare register map, which gets the simulator')
    .option('--debug', 'reveal private fields')
    .option('--read-only', 'refuse every write')
    .option('--trace <file>', 'record to this file instead of the trace folder')
    .option('--json', 'print results as JSON');
}

export interface BenchRun {
  readonly client: Client;
  /** Opening a port can reset the board behind it, so call this only when the arguments are known to be good. */
  readonly connect: () => Promise<unknown>;
  /** Aborts on Ctrl+C. */
  readonly signal: AbortSignal;
}

const MOST_WARNINGS_SHOWN = 5;

/** Opens the bench, unconnected, and closes it afterwards. The engine loads here so that other commands start fast. */
export async function withBench(
  options: BenchOptions,
  work: (run: BenchRun) => Promise<void>,
  origin: Origin = 'person',
): Promise<void> {
  const { Engine } = await import('../engine');
  const { debug, readOnly, trace: traceFile } = options;
  const engine = new Engine({
    debug,
    readOnly,
    traceFile,
    onWarning: (message) => note(`warning: ${message}`),
  });
  const interrupted = new AbortController();
  const interrupt = () => interrupted.abort();
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    const client = engine.client({ origin, client: 'command line', signal: interrupted.signal });
    await client.call('session.open', { file: options.bench });
    const warnings = await client.call('session.problems', {});
    if (warnings.length <= MOST_WARNINGS_SHOWN) noteDiagnostics(warnings.filter(({ time }) => !time));
    else
      note(`warning: the bench has ${warnings.length} warnings. "regbench map check" lists those of a map.`);
    await work({ client, connect: () => client.call('session.connect', {}), signal: interrupted.signal });
  } finally {
    await engine.close();
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}
