import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeText } from '../../src-shared/formats/text';

const utf32 = (text: string) =>
  Buffer.from(Uint32Array.from(Array.from(text), (letter) => letter.codePointAt(0)!).buffer);
const bytes = (hex: string) => Buffer.from(hex, 'hex');

describe('decoding text', () => {
  it('reads every Unicode form, with or without a byte-order mark', () => {
    const check = fc.property(
      fc.string({ unit: 'grapheme' }),
      fc.constantFrom('', '\ufeff'),
      (rest, mark) => {
        const text = `Name${rest}`;
        const little = () => Buffer.from(mark + text, 'utf16le');
        for (const form of [
          Buffer.from(mark + text),
          little(),
          little().swap16(),
          utf32(mark + text),
          utf32(mark + text).swap32(),
        ]) {
          expect(decodeText(form, 'f')).toMatchObject({ text, guessed: false });
        }
      },
    );
    fc.assert(check, { seed: 1 });
  });

  it('makes every line end a newline', () => {
    expect(decodeText(Buffer.from('a\r\nb\rc\n'), 'f').text).toBe('a\nb\nc\n');
  });

  it('says that a code page is a guess', () => {
    expect(decodeText(bytes('3235b0439680'), 'f')).toEqual({
      text: '25°C–€',
      encoding: 'windows-1252',
      guessed: true,
    });
  });

  it('keeps the sound letters of a UTF-8 file with a stray byte', () => {
    expect(decodeText(Buffer.concat([Buffer.from('µA °C '), bytes('b0')]), 'f')).toMatchObject({
      text: 'µA °C \ufffd',
      guessed: true,
    });
  });

  it('follows a stated or declared encoding, unless there is a mark', () => {
    expect(decodeText(bytes('93fa967b'), 'f', 'shift_jis').text).toBe('日本');
    expect(decodeText(Buffer.from('\ufeffé'), 'f', 'shift_jis').text).toBe('é');
    expect(
      decodeText(Buffer.from('<?xml version="1.0" encoding="windows-1251"?>\xc4', 'latin1'), 'f').text,
    ).toMatch(/Д$/);
  });

  it('names an encoding that is unknown or does not fit', () => {
    expect(() => decodeText(bytes('41'), 'f', 'ansi')).toThrow('"ansi" is not a known encoding');
    expect(() => decodeText(bytes('fffe410042'), 'f')).toThrow('cannot be read as utf-16le');
    expect(() => decodeText(bytes('fffe00004100'), 'f')).toThrow('cannot be read as utf-32');
  });
});
