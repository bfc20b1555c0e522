// The FTDI and MCP2221 models, with the descriptors and endpoints that make them USB devices.

import { MCP2221, type UsbIdentity } from '../../../electron/transport/drivers/native/usb-ids';
import { FTDI_IDS } from '../ftdi';
import type { Mcp2221Model } from '../mcp2221';
import type { MpsseModel } from '../mpsse';
import type { UsbModel } from './usbip';

const word = (value: number) => [value & 0xff, value >> 8];
const descriptor = (type: number, ...body: number[]) => [body.length + 2, type, ...body];
const text = (value: string) => descriptor(3, ...Buffer.from(value, 'utf16le'));

function descriptors(ids: UsbIdentity, product: string, serial: string | undefined, interfaces: number[][]) {
  const identity = [ids.idVendor, ids.idProduct, ids.bcdDevice].flatMap(word);
  const body = interfaces.flat();
  return {
    0x100: descriptor(1, ...word(0x200), 0, 0, 0, 64, ...identity, 0, 1, serial ? 2 : 0, 1),
    0x200: [...descriptor(2, ...word(9 + body.length), interfaces.length, 1, 0, 0x80, 50), ...body],
    0x300: descriptor(3, ...word(0x409)),
    0x301: text(product),
    0x302: text(serial ?? ''),
  };
}

/** An FT232H for one engine, an FT2232H for two. */
export function ftdiDevice(serial: string, engines: MpsseModel[]): UsbModel {
  const name = engines.length === 1 ? 'FT232H' : 'FT2232H';
  const channels = engines.map((engine) => ({ engine, mpsse: false, replies: [] as number[], idled: false }));
  const bulk = (address: number) => descriptor(5, address, 2, ...word(512), 0);
  const interfaces = engines.map((_, n) => [
    ...descriptor(4, n, 0, 2, 0xff, 0xff, 0xff, 0),
    ...bulk(0x81 + 2 * n),
    ...bulk(0x02 + 2 * n),
  ]);
  return {
    speed: 3,
    descriptors: descriptors(FTDI_IDS[name], `${name} board`, serial, interfaces),
    vendorRequest(request, value, index) {
      const channel = channels[(index & 0xff) - 1];
      if (channel && request === 0x00) channel.replies = [];
      if (!channel || request !== 0x0b) return;
      channel.mpsse = value >> 8 === 2;
      channel.engine.reset();
    },
    take(endpoint, bytes) {
      const channel = channels[endpoint / 2 - 1]!;
      if (channel.mpsse) channel.replies.push(...channel.engine.run(bytes));
    },
    give(endpoint, most) {
      const channel = channels[(endpoint - 1) / 2]!;
      // The real chip sends bare status at every tick of its latency timer. One between replies stands for them.
      if (!channel.replies.length && channel.idled) return undefined;
      channel.idled = !channel.replies.length;
      const transfer: number[] = [];
      do transfer.push(0x32, 0x60, ...channel.replies.splice(0, 510));
      while (channel.replies.length && transfer.length + 512 <= most);
      return transfer;
    },
  };
}

/** Without the serial port's two interfaces. */
export function mcp2221Device(model: Mcp2221Model): UsbModel {
  // A vendor-defined collection with 64 bytes in and 64 out.
  const layout = [...Buffer.from('0600ff0901a101150026ff00750895400901810009019100c0', 'hex')];
  const interrupt = (address: number) => descriptor(5, address, 3, ...word(64), 1);
  const hid = [
    ...descriptor(4, 0, 0, 2, 3, 0, 0, 0),
    ...descriptor(0x21, ...word(0x111), 0, 1, 0x22, ...word(layout.length)),
    ...interrupt(0x83),
    ...interrupt(0x03),
  ];
  const replies: number[][] = [];
  const ids = { ...MCP2221, bcdDevice: 0x100 };
  return {
    speed: 2,
    descriptors: { ...descriptors(ids, 'MCP2221 USB-I2C/UART Combo', undefined, [hid]), 0x2200: layout },
    take: (_, bytes) => void replies.push([...model.answer(Buffer.concat([bytes], 64))]),
    give: () => replies.shift(),
  };
}
