import type { OpenContext, PinLevel, Pins } from '../../bus';
import { throwIfRefused, unsupported } from '../../link/faults';
import type { Board } from './board';
import { DIGITAL_PORT, PinMode, REPORT_PORT, SET_PIN_MODE, SET_PIN_VALUE, toPairs } from './protocol';

/** What each pin is taken for, such as `I2C`. */
export type PinUses = Map<number, string>;

export function whyNotDigital(board: Board, uses: PinUses, pin: number): string | undefined {
  if (uses.has(pin)) return `pin ${pin} is in use for ${uses.get(pin)}`;
  // A port message has four bits for the port.
  if (pin < 128 && board.modes[pin]?.has(PinMode.output)) return undefined;
  const digital = board.pinsWith(PinMode.output);
  return `the board has no digital pin ${pin}${digital.length ? ` (it has ${digital[0]} to ${digital.at(-1)})` : ''}`;
}

/** Old firmware sets eight pins at a time, so the other seven are given the states that the board says they have. */
async function portMessage(board: Board, pin: number, high: boolean): Promise<number[]> {
  const port = pin >> 3;
  let levels = Number(high) << (pin & 7);
  for (const other of board.pinsWith(PinMode.output)) {
    if (other >> 3 === port && other !== pin && (await board.pinState(other)).high)
      levels |= 1 << (other & 7);
  }
  return [DIGITAL_PORT | port, ...toPairs([levels])];
}

export async function setPin(board: Board, pin: number, level: PinLevel): Promise<void> {
  if (level === 'release') return board.checkClean(await board.tell([SET_PIN_MODE, pin, PinMode.input]));
  const high = level === 'high';
  const value = board.isRecent ? [SET_PIN_VALUE, pin, Number(high)] : await portMessage(board, pin, high);
  // Making a pin an output drives it low on most firmware, so an output is not made one again. Coming from a
  // pull-up, StandardFirmata 2.5 does not.
  const pullUp = high && board.isRecent ? [SET_PIN_MODE, pin, PinMode.pullUp] : [];
  const isOutput = (await board.pinState(pin)).mode === PinMode.output;
  const mode = isOutput ? [] : [...pullUp, SET_PIN_MODE, pin, PinMode.output];
  board.checkClean(await board.tell([...mode, ...value]));
}

async function readInput(board: Board, pin: number, mode: number): Promise<boolean> {
  const port = pin >> 3;
  const toDigital = mode === PinMode.analog ? [SET_PIN_MODE, pin, PinMode.input] : [];
  // Turning reports on makes the board send the port's levels at once.
  const messages = await board.tell([...toDigital, REPORT_PORT | port, 1, REPORT_PORT | port, 0]);
  board.checkClean(messages);
  const report = messages.findLast((message) => message.kind === 'port' && message.port === port);
  if (report?.kind !== 'port')
    throw unsupported('this firmware does not report pins', 'Load a newer Firmata.');
  return ((report.levels >> (pin & 7)) & 1) === 1;
}

export function makePins(board: Board, uses: PinUses, context: OpenContext): Pins {
  const explained = new Set<number>();
  const refuses = (pin: number) => whyNotDigital(board, uses, pin);
  const onPin = <T>(pin: number, work: () => Promise<T>) =>
    board.link.transaction(() => {
      throwIfRefused(refuses(pin));
      return work();
    });

  async function isHigh(pin: number): Promise<boolean> {
    const { mode, high } = await board.pinState(pin);
    if (mode === PinMode.input || mode === PinMode.pullUp || mode === PinMode.analog) {
      return readInput(board, pin, mode);
    }
    if (mode !== PinMode.output)
      throw unsupported(`pin ${pin} is not in a digital mode`, 'Release it first.');
    if (!explained.has(pin)) {
      context.warn(
        `The board itself drives pin ${pin}, as Firmata does from start-up. Release it to read a signal.`,
      );
    }
    explained.add(pin);
    return high;
  }

  return {
    refuses,
    set: (pin, level) =>
      onPin(pin, async () => {
        explained.add(pin);
        await setPin(board, pin, level);
        return 'sent' as const;
      }),
    get: (pin) => onPin(pin, async () => ((await isHigh(pin)) ? 'high' : 'low')),
  };
}
