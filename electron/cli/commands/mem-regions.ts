import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Client } from '../../../src-shared/api';
import type { Region, RegionPolicy, Regions } from '../../../src-shared/api/memory';
import { hex } from '../../../src-shared/util/bits';
import { parseNumber } from '../../../src-shared/util/numbers';
import { benchCommand, withBench, type BenchOptions } from '../bench-command';
import { print, printJson, printTable } from '../output';

export function wholeNumber(text: string): number {
  const value = Number(parseNumber(text) ?? NaN);
  if (!Number.isSafeInteger(value)) throw new InvalidArgumentError('Give a number such as 64 or 0x40.');
  return value;
}

function printRegions(result: Region | Regions): void {
  if ('policy' in result) {
    const { first, last, mode, locality, seed } = result.policy;
    print(`words ${hex(first)} to ${hex(last)}, ${mode}, ${locality}, seed ${seed}`);
  }
  printTable(
    ('policy' in result ? result.regions : [result]).map(({ name, offset, words }) => [
      name,
      hex(offset),
      `${words} words`,
    ]),
  );
}

const ask = (options: BenchOptions, call: (client: Client) => Promise<Region | Regions>): Promise<void> =>
  withBench(options, async ({ client }) => (options.json ? printJson : printRegions)(await call(client)));

type Named = BenchOptions & { readonly name?: string };

export function addRegionCommands(mem: Command): void {
  const command = (name: string, description: string) =>
    benchCommand(mem, name, description).argument('<memory>');
  command('regions', 'list the regions of a memory').action((path: string, options: BenchOptions) =>
    ask(options, (client) => client.call('regions.list', { path })),
  );
  command('reserve', 'reserve a region at a given offset')
    .argument('<offset>', 'in words', wholeNumber)
    .argument('<words>', 'its size', wholeNumber)
    .option('--name <name>', "the region's name")
    .action((path: string, offset: number, words: number, options: Named) =>
      ask(options, (client) => client.call('regions.reserve', { path, offset, words, name: options.name })),
    );
  command('request', 'find room for a region, and reserve it')
    .argument('<words>', 'its size', wholeNumber)
    .option('--name <name>', "the region's name")
    .option('--align <words>', 'its offset is a multiple of this', wholeNumber)
    .action((path: string, words: number, options: Named & { align?: number }) =>
      ask(options, (client) =>
        client.call('regions.request', { path, words, name: options.name, align: options.align }),
      ),
    );
  command('release', 'release a region')
    .argument('[name]')
    .option('--all', 'release every region')
    .action((path: string, name: string | undefined, options: BenchOptions & { all?: boolean }) =>
      ask(options, (client) => client.call('regions.release', { path, name, all: options.all })),
    );
  command('reconfigure', 'change how regions are placed')
    .option('--first <offset>', 'the first word that regions may use', wholeNumber)
    .option('--last <offset>', 'the last word that regions may use', wholeNumber)
    .addOption(new Option('--mode <mode>', 'prefer unused or released space').choices(['greedy', 'thrifty']))
    .addOption(
      new Option('--locality <locality>', 'anywhere, or beside another region').choices(['broad', 'nearby']),
    )
    .option('--seed <number>', 'the same seed and requests give the same regions', wholeNumber)
    .action((path: string, options: BenchOptions & Partial<RegionPolicy>) => {
      const { first, last, mode, locality, seed } = options;
      return ask(options, (client) =>
        client.call('regions.reconfigure', { path, first, last, mode, locality, seed }),
      );
    });
}
