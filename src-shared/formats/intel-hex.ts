// Intel's Hexadecimal Object File Format, revision A, a line at a time so that size is no obstacle.

import { InputError } from '../util/errors';

export interface Segment {
  readonly address: number;
  readonly bytes: Uint8Array;
}

const [DATA, END, SEGMENT_BASE, SEGMENT_START, LINEAR_BASE, LINEAR_START] = [0, 1, 2, 3, 4, 5];
const BANK = 0x10000;
const BYTES_A_LINE = 16;

/** A title above the records must not turn the file into raw bytes. */
export const looksLikeHex = (text: string): boolean => /^[ \t]*:[0-9a-f]{10}/im.test(text);

const checksumOf = (bytes: Iterable<number>): number =>
  -[...bytes].reduce((sum, byte) => sum + byte, 0) & 0xff;

export class HexReader {
  private base = 0;
  private segmented = false;
  private ended = false;
  private number = 0;

  constructor(private readonly file: string) {}

  /** The data of the next line: none, or two pieces where a segment's addresses wrap. */
  line(raw: string): Segment[] {
    this.number++;
    // DOS tools end a file with Ctrl+Z.
    const text = raw.replaceAll('\u001a', '').trim();
    if (!text) return [];
    if (this.ended)
      this.refuse('There is more after the end-of-file record. Remove that record, or what follows it.');
    if (!/^:(?:[0-9a-f]{2}){5,260}$/i.test(text))
      this.refuse('This is not an Intel HEX record: a colon, then pairs of hex digits.');
    const record = new Uint8Array((text.length - 1) / 2).map((_, i) =>
      parseInt(text.slice(1 + 2 * i, 3 + 2 * i), 16),
    );
    const [length = 0, high = 0, low = 0, type] = record;
    if (record.length !== length + 5)
      this.refuse(
        `The record says that it holds ${length} bytes, but holds ${record.length - 5}. The file is damaged.`,
      );
    if (checksumOf(record) !== 0)
      this.refuse('The checksum is wrong. The file is damaged, or was edited by hand.');
    const data = record.subarray(4, -1);
    if (type === DATA) return this.place(high * 256 + low, data);
    if (type === END) {
      this.ended = true;
    } else if ((type === SEGMENT_BASE || type === LINEAR_BASE) && length === 2) {
      this.segmented = type === SEGMENT_BASE;
      this.base = ((data[0] ?? 0) * 256 + (data[1] ?? 0)) * (this.segmented ? 16 : BANK);
    } else if (type !== SEGMENT_START && type !== LINEAR_START) {
      this.refuse(`Intel HEX has no record of type ${type} with ${length} bytes.`);
    }
    return [];
  }

  finish(): void {
    if (!this.ended)
      this.refuse('The end-of-file record (:00000001FF) is missing, so the file may have been cut short.');
  }

  refuse(message: string): never {
    throw new InputError([
      { severity: 'error', file: this.file, line: Math.max(1, this.number), column: 1, message },
    ]);
  }

  private place(offset: number, bytes: Uint8Array): Segment[] {
    const room = this.segmented ? BANK - offset : bytes.length;
    const pieces = [
      { address: this.base + offset, bytes: bytes.subarray(0, room) },
      { address: this.base, bytes: bytes.subarray(room) },
    ];
    return pieces.filter((piece) => piece.bytes.length);
  }
}

function recordLine(type: number, offset: number, data: Iterable<number>): string {
  const payload = [...data];
  const record = [payload.length, offset >> 8, offset & 0xff, type, ...payload];
  return `:${[...record, checksumOf(record)]
    .map((byte) => byte.toString(16).padStart(2, '0'))
    .join('')
    .toUpperCase()}\n`;
}

export class HexWriter {
  private bank = 0;

  /** Addresses are below 2³². */
  lines({ address, bytes }: Segment): string {
    let text = '';
    for (let done = 0; done < bytes.length;) {
      const [bank, offset] = [Math.floor((address + done) / BANK), (address + done) % BANK];
      if (bank !== this.bank) text += recordLine(LINEAR_BASE, 0, [bank >> 8, bank & 0xff]);
      this.bank = bank;
      const data = bytes.subarray(done, done + BYTES_A_LINE - (offset % BYTES_A_LINE));
      text += recordLine(DATA, offset, data);
      done += data.length;
    }
    return text;
  }

  end(): string {
    return recordLine(END, 0, []);
  }
}
