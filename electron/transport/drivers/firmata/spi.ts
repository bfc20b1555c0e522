// SPI as ConfigurableFirmata's src/SpiFirmata.h implements it.

import type { SpiBus, SpiLink } from '../../bus';
import { checkLength, unsupported } from '../../link/faults';
import type { Board } from './board';
import { type PinUses, setPin, whyNotDigital } from './pins';
import { fromPairs, isSysex, PinMode, SET_PIN_VALUE, Sysex, sysex, toPairs } from './protocol';

const [BEGIN, CONFIGURE, TRANSFER, REPLY] = [0x00, 0x01, 0x02, 0x05];
const [MSB_FIRST, EIGHT_BITS, DRIVE_CHIP_SELECT, THEN_DESELECT] = [1, 0, 1, 1];
/** A message holds 64 bytes: six of header, and two for each byte. */
const MOST_BYTES = 29;
const MOST_DEVICES = 8;
const DEFAULT_HZ = 1_000_000;
/** An AVR at 16 MHz goes no slower, whatever it is asked for. */
const LEAST_HZ = 125_000;
const MOST_HZ = 100_000_000;
const isReply = isSysex(Sysex.spi);
const isText = isSysex(Sysex.text);

function configMessage(device: number, pin: number, { mode, clockHz = DEFAULT_HZ }: SpiLink): number[] {
  const hz = [0, 7, 14, 21, 28].map((shift) => (Math.min(clockHz, MOST_HZ) >> shift) & 0x7f);
  return sysex(
    Sysex.spi,
    CONFIGURE,
    device,
    (mode << 1) | MSB_FIRST,
    ...hz,
    EIGHT_BITS,
    DRIVE_CHIP_SELECT,
    pin,
  );
}

export async function openSpi(board: Board, uses: PinUses, allSpiModes: boolean): Promise<SpiBus> {
  await board.tell(sysex(Sysex.spi, BEGIN, 0));
  // Four pins offer SPI. The firmware has now taken three, and the fourth is the usual chip select.
  let usualPin: number | undefined;
  for (const pin of board.pinsWith(PinMode.spi)) {
    if ((await board.pinState(pin)).mode === PinMode.spi) uses.set(pin, 'SPI');
    else usualPin ??= pin;
  }
  return new Spi(board, uses, allSpiModes, usualPin);
}

class Spi implements SpiBus {
  readonly maxTransfer = MOST_BYTES;
  /** By chip select pin: the firmware's number for the device, and the configuration that it last got. */
  private readonly devices = new Map<number, { readonly id: number; raised: boolean; config?: string }>();
  private sequence = 0;

  constructor(
    private readonly board: Board,
    private readonly uses: PinUses,
    private readonly allSpiModes: boolean,
    private readonly usualPin: number | undefined,
  ) {}

  /**
   * Also notes the chip select. The firmware starts with every pin low, which selects every chip, so all that
   * the bench has must be raised before the first transfer to any.
   */
  refuses({ mode, clockHz = DEFAULT_HZ, chipSelect: pin = this.usualPin }: SpiLink): string | undefined {
    if (pin === undefined) return 'this board has no usual chip select pin, so give chipSelect';
    if (mode !== 0 && !this.allSpiModes) {
      return (
        `ConfigurableFirmata on an AVR board runs mode ${mode} as mode 0; ` +
        'set allSpiModes on the bridge if your board honours the mode'
      );
    }
    if (clockHz < LEAST_HZ) return `its SPI clock cannot go below ${LEAST_HZ} Hz`;
    if (this.devices.has(pin)) return undefined;
    if (this.devices.size === MOST_DEVICES) return `it has room for ${MOST_DEVICES} chip selects`;
    const refusal = whyNotDigital(this.board, this.uses, pin);
    if (refusal) return refusal;
    this.devices.set(pin, { id: this.devices.size << 3, raised: false });
    this.uses.set(pin, 'an SPI chip select');
    return undefined;
  }

  transfer(link: SpiLink, bytes: Uint8Array): Promise<Uint8Array> {
    return this.board.link.transaction(async () => {
      checkLength('a transfer', bytes.length, 1, MOST_BYTES);
      const id = await this.prepare(link);
      const sequence = this.sequence++ & 0x7f;
      const request = sysex(
        Sysex.spi,
        TRANSFER,
        id,
        sequence,
        THEN_DESELECT,
        bytes.length,
        ...toPairs(bytes),
      );
      const messages = await this.board.ask(request, (message) => isReply(message) || isText(message));
      this.board.checkClean(messages);
      const data = messages.find(isReply)?.data ?? new Uint8Array();
      const reply = fromPairs(data.subarray(4));
      const isOurs = [REPLY, id, sequence, bytes.length].every((byte, at) => data[at] === byte);
      if (isOurs && reply?.length === bytes.length) return reply;
      throw this.board.link.unexpected(data, 'the reply to this transfer');
    });
  }

  private async prepare(link: SpiLink): Promise<number> {
    const refusal = this.refuses(link);
    const pin = link.chipSelect ?? this.usualPin ?? NaN;
    const device = this.devices.get(pin);
    if (refusal || !device) throw unsupported(refusal ?? 'no chip select');
    for (const [otherPin, other] of this.devices) {
      if (!other.raised) await setPin(this.board, otherPin, 'high');
      other.raised = true;
    }
    const config = configMessage(device.id, pin, link);
    if (device.config !== String(config)) {
      device.config = undefined;
      // Configuring lowers the pin. It answers with a text whether or not it worked; a failure shows at the transfer.
      await this.board.tell([...config, SET_PIN_VALUE, pin, 1]);
      device.config = String(config);
    }
    return device.id;
  }
}
