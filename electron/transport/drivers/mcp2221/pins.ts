// GP0 to GP3. Out of the box each has another job, such as driving an LED, until it is made a GPIO.

import type { PinLevel, Pins } from '../../bus';
import type { Link } from '../../link';
import { unsupported } from '../../link/faults';
import { onPin } from '../native/usb';
import { COMMAND, demand, senseless } from './reports';

const PINS = [0, 1, 2, 3];
const NOT_GPIO = 0xee;
const [ALTER, ALTER_DESIGNATIONS] = [1, 0x80];
const [DAC_AT, DESIGNATIONS_AT] = [6, 22];
const [DAC_PINS, DAC_JOB, JOB_BITS, INTERNAL_REFERENCE] = [[2, 3], 3, 0x07, 0x20];

interface PinState {
  readonly value: number;
  readonly input: number;
}

/** Undefined for a pin that is no GPIO. */
async function readPins(link: Link): Promise<(PinState | undefined)[]> {
  const reply = await demand(link, COMMAND.getPins);
  return PINS.map((pin) => {
    const [value, input] = [reply.readUInt8(2 + 2 * pin), reply.readUInt8(3 + 2 * pin)];
    if (value === NOT_GPIO) return undefined;
    if (value > 1 || input > 1) throw senseless(link, `gave no level for GP${pin}`);
    return { value, input };
  });
}

async function setPin(link: Link, pin: number, level: PinLevel): Promise<'ok'> {
  const wanted = { value: Number(level === 'high'), input: Number(level === 'release') };
  const states = await readPins(link);
  if (states[pin]) {
    // The output latch of a pin that is being released is left alone, so that it does not dip first.
    const change = [wanted.input ? 0 : ALTER, wanted.value, ALTER, wanted.input];
    await demand(link, COMMAND.setPins, 0, ...PINS.flatMap((one) => (one === pin ? change : [0, 0, 0, 0])));
    return 'ok';
  }
  // All four are designated at once, in SRAM only. The stored designations do not follow later pin
  // commands, so the other GPIOs are given their present state and do not jump.
  const stored = await demand(link, COMMAND.getSram);
  const designations = PINS.map((one) => {
    const state = one === pin ? wanted : states[one];
    return state ? (state.value << 4) | (state.input << 3) : stored.readUInt8(DESIGNATIONS_AT + one);
  });
  // Designating also puts the DAC's reference back to VDD.
  const dac = DAC_PINS.find((one) => ((designations[one] ?? 0) & JOB_BITS) === DAC_JOB);
  if (dac !== undefined && stored.readUInt8(DAC_AT) & INTERNAL_REFERENCE) {
    throw unsupported(
      `making GP${pin} a GPIO would change the voltage on GP${dac}, which is a DAC output`,
      `Make GP${pin} a GPIO in the adapter's stored settings, or release GP${dac} first.`,
    );
  }
  await demand(link, COMMAND.setSram, 0, 0, 0, 0, 0, 0, ALTER_DESIGNATIONS, ...designations);
  return 'ok';
}

export function pinsOf(link: Link): Pins {
  const refuses = (pin: number) => (PINS.includes(pin) ? undefined : 'the pins are 0 to 3 (GP0 to GP3)');
  return {
    refuses,
    set: (pin, level) => onPin(link, refuses(pin), () => setPin(link, pin, level)),
    get: (pin) =>
      onPin(link, refuses(pin), async () => {
        const state = (await readPins(link))[pin];
        if (state) return state.value ? 'high' : 'low';
        throw unsupported(`GP${pin} is not a GPIO yet`, 'Release the pin first, to make it an input.');
      }),
  };
}
