// An SPIDriver, written from the behaviour of firmware/main.fs in github.com/jamesbowman/spidriver.

import { type Emit, type Firmware, startAdapter, take } from './adapter';
import { contractChips } from './chips';

export async function startSpiDriver(model: 'spidriver1' | 'spidriver2' = 'spidriver1') {
  const chips = contractChips();
  const chip = chips.spi;
  const state = { a: 1, b: 1, mode: 0 };
  function* firmware(emit: Emit): Firmware {
    for (;;) {
      const byte = yield;
      const command = String.fromCharCode(byte);
      if (byte >= 0xc0) for (let i = 0xbf; i < byte; i++) chip.exchange(yield);
      else if (byte >= 0x80) for (const data of yield* take(byte - 0x7f)) emit(chip.exchange(data));
      else if (command === 'e') emit(yield);
      else if (command === 's' || command === 'u') chip.select(command === 's');
      else if (command === 'a' || command === 'b') state[command] = (yield) & 1;
      else if (command === 'm' && model === 'spidriver2') state.mode = yield;
      else if (command === '?') {
        const pins = `${state.a} ${state.b} ${Number(!chip.selected)}`;
        const mode = model === 'spidriver2' ? state.mode : '';
        emit(`[${`${model} DO00QS8D 000000061 5.012 0 24.5 ${pins} ffff ${mode}`.padEnd(78)}]`);
      }
    }
  }
  return { ...(await startAdapter(chips, firmware)), state };
}
