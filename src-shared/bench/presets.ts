// Common indirect mechanisms, each of which expands to ordinary steps.

import { z } from 'zod';
import { quote } from '../script/tokens';
import { hex, spanText } from '../util/bits';
import { InputError } from '../util/errors';
import { duration, integer, list, text, unsigned } from './scalars';

/** Several registers are listed with the most significant first. */
const parts = list(text);

export const presetSchemas = [
  z.strictObject({ preset: z.literal('index-data'), index: parts, data: text }),
  z.strictObject({
    preset: z.literal('wide'),
    index: parts.optional(),
    data: parts,
    trigger: text.optional(),
  }),
  z.strictObject({
    preset: z.literal('command'),
    index: parts,
    data: parts,
    command: text,
    readCommand: unsigned,
    writeCommand: unsigned,
    busy: text,
    idle: unsigned.default(0n),
    timeout: duration.default(100),
  }),
  z.strictObject({ preset: z.literal('paged'), page: parts, offsetBits: integer(1, 32).default(8) }),
] as const;

export type Preset = z.output<(typeof presetSchemas)[number]>;

export interface SequenceText {
  readonly read?: string;
  readonly write?: string;
}

interface Part {
  readonly path: string;
  readonly slice: string;
}

const token = (path: string): string => (/[\s,"#]/.test(path) ? quote(path) : path);
const lines = (...steps: string[][]): string => `${steps.flat().join('\n')}\n`;
const writes = (all: readonly Part[], op = 'write') =>
  all.map(({ path, slice }) => `${op} ${token(path)} ${slice}`);
const reads = (all: readonly Part[]) => all.map(({ path, slice }) => `read ${token(path)} -> ${slice}`);

export function expandPreset(preset: Preset, widthOf: (path: string) => number): Required<SequenceText> {
  function slices(paths: readonly string[], variable: string, lowest = 0): Part[] {
    let top = paths.reduce((sum, path) => sum + widthOf(path), lowest);
    return paths.map((path) => {
      const width = widthOf(path);
      top -= width;
      return {
        path,
        slice: paths.length === 1 && !lowest ? variable : `${variable}[${spanText({ lsb: top, width })}]`,
      };
    });
  }

  if (preset.preset === 'paged') {
    const select = writes(slices(preset.page, '$address', preset.offsetBits), 'select');
    const window = `@$address[${preset.offsetBits - 1}:0]`;
    return {
      read: lines(select, [`read ${window} -> $data`]),
      write: lines(select, [`write ${window} $data`]),
    };
  }
  const index = writes(slices(preset.index ?? [], '$address'));
  const data = slices([preset.data].flat(), '$data');
  if (preset.preset === 'command') {
    const run = (code: bigint) => [
      `write ${token(preset.command)} ${hex(code)}`,
      `wait ${token(preset.busy)} ${preset.idle} timeout ${preset.timeout}ms`,
    ];
    return {
      read: lines(index, run(preset.readCommand), reads(data)),
      write: lines(index, writes(data), run(preset.writeCommand)),
    };
  }
  // Touching the trigger moves the whole word, so it is read first and written last.
  const named = preset.preset === 'wide' ? preset.trigger?.toLowerCase() : undefined;
  const trigger = named ? data.filter(({ path }) => path.toLowerCase() === named) : data.slice(-1);
  if (!trigger.length)
    throw new InputError(
      `The trigger must be one of the data registers: ${[preset.data].flat().join(', ')}.`,
    );
  const others = data.filter((part) => !trigger.includes(part));
  return {
    read: lines(index, reads(trigger), reads(others)),
    write: lines(index, writes(others), writes(trigger)),
  };
}
