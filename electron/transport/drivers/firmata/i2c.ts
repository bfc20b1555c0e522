import type { I2cBus } from '../../bus';
import { checkI2cAddress, checkLength, noAck, presence } from '../../link/faults';
import type { Board } from './board';
import { fromPairs, isSysex, Sysex, sysex, textOf, toPairs } from './protocol';

const [WRITE, READ, RESTART] = [0x00, 0x08, 0x40];
/** A message holds 64 bytes: the command, two of header, and two for each byte. */
const MOST_WRITTEN = 30;
/** Up to 2.5.2 the firmware builds the reply, with two bytes of header, in a buffer of 32 that it does not check. */
const MOST_READ = 30;
const isReply = isSysex(Sysex.i2cReply);

const writeMessage = (address: number, bytes: Uint8Array) =>
  sysex(Sysex.i2cRequest, address, WRITE, ...toPairs(bytes));

/** The register field holds one byte. A longer prefix goes first as a write of its own, which ends in STOP. */
function readMessages(address: number, prefix: Uint8Array, length: number, restart: boolean): number[] {
  if (prefix.length === 1) {
    return sysex(Sysex.i2cRequest, address, READ | (restart ? RESTART : 0), ...toPairs([...prefix, length]));
  }
  const read = sysex(Sysex.i2cRequest, address, READ, ...toPairs([length]));
  return prefix.length ? [...writeMessage(address, prefix), ...read] : read;
}

export async function openI2c(board: Board): Promise<I2cBus> {
  await board.tell(sysex(Sysex.i2cConfig, 0, 0));
  const { link, isRecent } = board;

  async function read(address: number, prefix: Uint8Array, length: number): Promise<Uint8Array> {
    checkI2cAddress(address);
    checkLength('a register address', prefix.length, 0, MOST_WRITTEN);
    checkLength('a read', length, 1, MOST_READ);
    const messages = await board.ask(readMessages(address, prefix, length, isRecent), isReply);
    // StandardFirmata 2.4 follows this complaint with a well-formed reply that holds the previous read's data.
    if (messages.filter(isSysex(Sysex.text)).some(({ data }) => /too few bytes/i.test(textOf(data)))) {
      throw noAck(address);
    }
    board.checkClean(messages);
    const pairs = messages.find(isReply)?.data ?? new Uint8Array();
    const reply = fromPairs(pairs);
    if (reply?.[0] === address && reply[1] === (prefix.length === 1 ? prefix[0] : 0)) {
      if (reply.length === 2 + length) return reply.subarray(2);
      if (reply.length === 2) throw noAck(address);
    }
    throw link.unexpected(pairs, 'the reply to this read');
  }

  return {
    maxWrite: MOST_WRITTEN,
    maxRead: MOST_READ,
    maxPrefix: MOST_WRITTEN,
    maxRestartPrefix: isRecent ? 1 : -1,
    write: (address, bytes) =>
      link.transaction(async () => {
        checkI2cAddress(address);
        checkLength('a write', bytes.length, 0, MOST_WRITTEN);
        board.checkClean(await board.tell(writeMessage(address, bytes)));
        return 'sent' as const;
      }),
    read: (address, prefix, length) => link.transaction(() => read(address, prefix, length)),
    // The firmware never says whether a write was acknowledged, so only a read can probe.
    probe: (address) => presence(link.transaction(() => read(address, new Uint8Array(), 1))),
  };
}
