// Lines of JSON between the host and the guest's agent.

import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';

export function messagesOver(
  input: Readable,
  output: Writable,
  receive: (message: Record<string, never>) => void,
) {
  createInterface({ input }).on('line', (line) =>
    receive(
      JSON.parse(line, (_, value) =>
        value?.$bytes === undefined ? value : Buffer.from(value.$bytes, 'base64'),
      ),
    ),
  );
  return (message: object) => {
    const line = JSON.stringify(message, function (key, value) {
      return this[key] instanceof Uint8Array ? { $bytes: Buffer.from(this[key]).toString('base64') } : value;
    });
    output.write(`${line}\n`);
  };
}
