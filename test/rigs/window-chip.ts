// The codec of test/fixtures/bench-v1: 16-bit tuning words behind an index, two data bytes and a command.

import { ByteChip } from './chips';

const [KEY, INDEX, HIGH, LOW, COMMAND, STATUS] = [0x04, 0x10, 0x11, 0x12, 0x13, 0x14];
/** Where the tuning words are kept, for a test to look at. */
export const TUNING = 0x80;

class WindowChip extends ByteChip {
  private polls = 0;

  override stop() {
    super.stop();
    const { bytes } = this;
    if (!bytes[COMMAND]) return;
    bytes[STATUS] = 1;
    if (++this.polls < 4) return;
    const word = TUNING + 2 * bytes[INDEX]!;
    if (bytes[COMMAND] === 1) bytes.copyWithin(HIGH, word, word + 2);
    else if (bytes[KEY] === 0xa5) bytes.copyWithin(word, HIGH, LOW + 1);
    bytes[COMMAND] = bytes[STATUS] = this.polls = 0;
  }
}

export const createChip = () => new WindowChip({ bytes: { [TUNING]: 0x12, [TUNING + 1]: 0x34 } });
