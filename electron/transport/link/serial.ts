import { messageOf } from '../../../src-shared/util/errors';
import type { OpenContext } from '../bus';
import { BusError } from '../bus-error';
import { Link } from './link';
import { serialStream } from './serial-stream';
import { milliseconds } from './settings';

export interface SerialLinkSettings {
  readonly port: string;
  readonly serialNumber?: string | undefined;
  readonly baudRate: number;
  readonly timeout: string;
}

export async function openSerialLink(settings: SerialLinkSettings, context: OpenContext): Promise<Link> {
  const path = settings.port;
  const { SerialPort } = await import('serialport');
  const port = await SerialPort.binding
    .open({ path, baudRate: settings.baudRate })
    .catch((error: unknown) => {
      throw new BusError('unavailable', `cannot open ${path} (${messageOf(error)})`, '', 'no');
    });
  const options = {
    timeoutMs: milliseconds(settings.timeout),
    lost: (reason: string) => context.lost(reason),
  };
  return new Link(path, options, (events) => serialStream(port, path, events));
}
