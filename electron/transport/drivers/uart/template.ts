// The templates that describe a monitor's requests and replies. Only numbers are ever put into them.

import type { ByteOrder } from '../../../../src-shared/util/bits';
import { InputError } from '../../../../src-shared/util/errors';

export type Format = 'text' | 'binary';
const NUMBERS = ['address', 'value', 'size', 'checksum'] as const;
export type NumberName = (typeof NUMBERS)[number];

export interface NumberPart {
  readonly kind: 'number';
  readonly name: NumberName;
  /** Digits in text, bytes in binary. Absent means as many as it takes. */
  readonly width?: number;
  readonly style: 'x' | 'X' | 'd' | ByteOrder;
}

export type Part =
  | { readonly kind: 'literal'; readonly bytes: Buffer }
  | NumberPart
  /** Any text, or `width` bytes of anything. */
  | { readonly kind: 'any'; readonly width: number }
  /** Bound what the checksum covers. */
  | { readonly kind: 'from' | 'to' };

export type Template = readonly Part[];

const ESCAPES: Readonly<Record<string, string>> = { r: '\r', n: '\n', t: '\t', '\\': '\\' };

/** Reads `\r`, `\n`, `\t`, `\\` and `\x1b`, which a form or a plain YAML string cannot hold otherwise. */
export function unescape(text: string): Buffer {
  if (/[^\p{ASCII}]/u.test(text)) throw new InputError('Use ASCII only, and \\xNN for any other byte.');
  const plain = text.replace(/\\(x[0-9a-fA-F]{2}|.?)/gs, (whole, name: string) => {
    const character = name.length === 3 ? String.fromCharCode(parseInt(name.slice(1), 16)) : ESCAPES[name];
    if (character === undefined)
      throw new InputError(`${whole} is unknown. Use \\r, \\n, \\t, \\\\ or \\xNN.`);
    return character;
  });
  return Buffer.from(plain, 'latin1');
}

function hexBytes(text: string): Buffer {
  const words = text.split(/[\s,]+/).map((word) => word.replace(/^0x(?=.)/i, ''));
  const bad = words.find((word) => !/^([0-9a-f]{2})*$/i.test(word));
  if (bad !== undefined)
    throw new InputError(`"${bad}" is not a byte. Write two hex digits for each, as in a5 01.`);
  return Buffer.from(words.join(''), 'hex');
}

export const literalBytes = (text: string, format: Format): Buffer =>
  format === 'text' ? unescape(text) : hexBytes(text);

function numberPart(name: NumberName, spec: string, format: Format): NumberPart {
  if (format === 'text') {
    const [matched, digits, style] = /^(?:0?([1-9][0-9]?))?([xXd])?$/.exec(spec) ?? [];
    if (matched === undefined)
      throw new InputError(`{${name}:${spec}} has no such format. Use x, X or d, as in 08x.`);
    const width = digits ? Number(digits) : undefined;
    return { kind: 'number', name, width, style: style === 'X' || style === 'd' ? style : 'x' };
  }
  const [matched, bytes, order] = /^([1-8])?(be|le)?$/.exec(spec) ?? [];
  if (matched === undefined || (name === 'address' && !bytes)) {
    throw new InputError(`Give {${name}} a length of 1 to 8 bytes, as in {${name}:2} or {${name}:2le}.`);
  }
  return {
    kind: 'number',
    name,
    width: bytes ? Number(bytes) : undefined,
    style: order === 'le' ? 'little' : 'big',
  };
}

function placeholder(inside: string, format: Format): Part {
  const [name = '', spec = ''] = inside.split(/:(.*)/s);
  const number = NUMBERS.find((known) => known === name);
  if (number) return numberPart(number, spec, format);
  if (inside === 'from' || inside === 'to') return { kind: inside };
  if (inside === 'any') return { kind: 'any', width: 1 };
  if (name === 'any' && format === 'binary' && /^[1-9][0-9]?$/.test(spec))
    return { kind: 'any', width: Number(spec) };
  throw new InputError(`{${inside}} is unknown. Use {${[...NUMBERS, 'any', 'from', 'to'].join('}, {')}}.`);
}

export function parseTemplate(source: string, format: Format): Template {
  return source.split(/\{([^{}]*)\}/).flatMap((piece, index): Part[] => {
    if (index % 2) return [placeholder(piece, format)];
    if (/[{}]/.test(piece))
      throw new InputError('A brace is unmatched. For the character, write \\x7b or \\x7d.');
    const bytes = literalBytes(piece, format);
    return bytes.length ? [{ kind: 'literal', bytes }] : [];
  });
}

export const mentions = (template: Template | undefined, name: NumberName): boolean =>
  template?.some((part) => part.kind === 'number' && part.name === name) ?? false;
