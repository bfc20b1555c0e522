import { RegbenchError } from '../../src-shared/util/errors';

export type BusFault =
  /** The chip, or the far side of a probe or monitor, said no. */
  | 'nack'
  | 'timeout'
  | 'disconnected'
  /** A reply that makes no sense, a bad checksum, or a stuck bus. */
  | 'protocol'
  | 'unsupported'
  /** The bridge could not be opened: missing, busy or forbidden. */
  | 'unavailable';

export class BusError extends RegbenchError {
  /**
   * @param what A clause without a full stop, such as `no ACK from 0x48`. The engine adds the register and bridge.
   * @param remedy Whole sentences, such as `Check power and the address.`
   * @param reached `no` only when it is certain that no data got to the chip. It decides between the outcomes
   *   `failed` and `unknown`.
   */
  constructor(
    readonly fault: BusFault,
    readonly what: string,
    readonly remedy: string,
    readonly reached: 'no' | 'maybe',
  ) {
    super('bus', `${what}. ${remedy}`.trim());
  }
}
