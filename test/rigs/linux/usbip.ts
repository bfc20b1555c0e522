// The device's side of USB/IP, so that a model can be plugged into the guest's kernel as a USB device.

export interface UsbModel {
  /** As the kernel numbers them: 2 is full speed, 3 is high. */
  readonly speed: number;
  /** By the `wValue` of GET_DESCRIPTOR. */
  readonly descriptors: Record<number, number[]>;
  vendorRequest?(request: number, value: number, index: number): void;
  take(endpoint: number, bytes: Buffer): void;
  /** Undefined keeps the host waiting. */
  give(endpoint: number, most: number): number[] | undefined;
}

const [SUBMIT, RET_SUBMIT, RET_UNLINK] = [1, 3, 4];
const HEADER_BYTES = 48;
const [STALL, UNLINKED] = [-32, -104];

/** Gives the function that takes the kernel's bytes. */
export function serveUsb(model: UsbModel, send: (bytes: Buffer) => void) {
  const waiting = new Map<number, { endpoint: number; most: number }>();
  let input = Buffer.alloc(0);

  function reply(command: number, number: number, status: number, length = 0, data: number[] = []) {
    const header = Buffer.alloc(HEADER_BYTES);
    [command, number, 0, 0, 0, status, length].forEach((word, index) => header.writeInt32BE(word, 4 * index));
    send(Buffer.concat([header, Buffer.from(data)]));
  }

  function control(number: number, setup: Buffer) {
    const [type, request] = [setup[0]!, setup[1]!];
    const [value, index, most] = [setup.readUInt16LE(2), setup.readUInt16LE(4), setup.readUInt16LE(6)];
    if (type === 0x40) model.vendorRequest?.(request, value, index);
    if (!(type & 0x80)) return reply(RET_SUBMIT, number, 0, most);
    const asksDescriptor = request === 6 && !(type & 0x60);
    const data = asksDescriptor ? model.descriptors[value]?.slice(0, most) : Array<number>(most).fill(0);
    reply(RET_SUBMIT, number, data ? 0 : STALL, data?.length, data);
  }

  /** False if the input holds no whole command. */
  function step() {
    if (input.length < HEADER_BYTES) return false;
    const word = (index: number) => input.readInt32BE(4 * index);
    const [command, number, inward, endpoint, length] = [word(0), word(1), word(3), word(4), word(6)];
    const end = HEADER_BYTES + (command === SUBMIT && !inward ? length : 0);
    if (input.length < end) return false;
    if (command !== SUBMIT) reply(RET_UNLINK, number, waiting.delete(word(5)) ? UNLINKED : 0);
    else if (endpoint === 0) control(number, input.subarray(40, HEADER_BYTES));
    else if (inward) waiting.set(number, { endpoint, most: length });
    else {
      model.take(endpoint, input.subarray(HEADER_BYTES, end));
      reply(RET_SUBMIT, number, 0, length);
    }
    input = input.subarray(end);
    return true;
  }

  return (bytes: Buffer) => {
    input = Buffer.concat([input, bytes]);
    while (step());
    for (const [number, { endpoint, most }] of waiting) {
      const data = model.give(endpoint, most);
      if (data && waiting.delete(number)) reply(RET_SUBMIT, number, 0, data.length, data);
    }
  };
}
