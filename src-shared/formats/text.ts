import { InputError } from '../util/errors';

export interface DecodedText {
  readonly text: string;
  readonly encoding: string;
  /** The file did not say what it is, and is not UTF-8, so letters outside ASCII may be wrong. */
  readonly guessed: boolean;
}

function markedEncoding(bytes: Uint8Array): string | undefined {
  const [a, b, c, d] = bytes;
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? 'utf-32' : 'utf-16le';
  if (a === 0xfe && b === 0xff) return 'utf-16be';
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8';
  if ((a === 0 && b === 0) || (b === 0 && c === 0 && d === 0)) return 'utf-32';
  if (a !== 0 && b === 0 && d === 0) return 'utf-16le';
  if (a === 0 && b !== 0 && c === 0) return 'utf-16be';
  return undefined;
}

function declaredEncoding(bytes: Uint8Array): string | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, 200));
  const name = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)["']/.exec(head)?.[1];
  // A declaration that can be read as ASCII is not in UTF-16, whatever it claims.
  return name && !/^utf/i.test(name) ? name : undefined;
}

/** The one place where a person's file becomes text. Line ends become `\n` and the byte-order mark goes. */
export function decodeText(bytes: Uint8Array, file: string, stated?: string): DecodedText {
  const known = markedEncoding(bytes) ?? stated ?? declaredEncoding(bytes);
  const as = (encoding: string, guessed: boolean): DecodedText => {
    // Streaming avoids a fast path in some Node versions that reads windows-1252 as Latin-1.
    const decoder = new TextDecoder(encoding, { fatal: true });
    const text =
      encoding === 'utf-8'
        ? decoder.decode(bytes)
        : decoder.decode(bytes, { stream: true }) + decoder.decode();
    return { text: text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text, encoding, guessed };
  };
  try {
    return as(known ?? 'utf-8', false);
  } catch {
    if (!known) return as('windows-1252', true);
    const message = `The file cannot be read as ${known} text. Save it as UTF-8.`;
    throw new InputError([{ severity: 'error', file, line: 1, column: 1, message }]);
  }
}
