// A modelled adapter in place of an opened USB device, for tests that need no native module.

import type { UsbPort } from '../../electron/transport/drivers/native/usb';
import { ReplyPath, type Fault } from './reply-path';

export function modelPort(name: string, answer: (request: Uint8Array) => Iterable<number>) {
  let path: ReplyPath | undefined;
  const attach: UsbPort['attach'] = (events) => {
    const own = (path = new ReplyPath({
      deliver: (bytes) => setImmediate(() => events.data(Buffer.from(bytes))),
      unplug: () => setImmediate(() => events.closed(`${name} was unplugged`)),
    }));
    return { write: (bytes) => own.send(answer(bytes)), close: () => Promise.resolve() };
  };
  return { name, attach, inject: (fault: Fault) => path?.inject(fault), heal: () => path?.heal() };
}
