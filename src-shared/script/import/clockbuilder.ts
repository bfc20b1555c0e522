// Register exports of Skyworks' ClockBuilder Pro: `0x0B24,0xC0` for paged parts, and `2,53h` for the Si5351.

import { findWay } from '../../bench/route';
import { rawRegister } from '../../model/raw-address';
import { InputError } from '../../util/errors';
import { byteWrite, comment, type ImportContext, type Importer } from './importer';

const PAGE_REGISTER = 0x01n;
const ROW = /^"?(0x[0-9a-f]{1,4}|\d{1,3})"?\s*[,;\t]\s*"?(?:0x([0-9a-f]{1,2})|([0-9a-f]{1,2})h)"?[\s,;]*$/i;
const MS_PER_UNIT: Record<string, number> = { msec: 1, ms: 1, sec: 1000, s: 1000 };

/** On SPI these parts use a command protocol, and on I2C one byte of address. */
function requirePagedWiring({ wiring, device }: ImportContext): void {
  const { group, register } = rawRegister(device(), PAGE_REGISTER);
  const way = findWay(wiring, group, register, 'write');
  if (typeof way === 'string' || way.kind !== 'direct') return;
  if (way.link.bus.kind === 'spi')
    throw new InputError('A paged ClockBuilder file can be run over I2C only.');
  if (way.link.bus.kind === 'i2c' && way.words[0].addressBytes !== 1) {
    throw new InputError(
      `This file selects pages, and sends one byte of address. Set "addressBytes: 1" for ${device().path}.`,
    );
  }
}

function commentSteps(text: string): string[] {
  const [, amount, unit = ''] = /^Delay\s+([\d.]+)\s*([a-z]*)[\s,;]*$/i.exec(text) ?? [];
  if (!amount) return [comment(text)];
  const ms = Number(amount) * (MS_PER_UNIT[unit.toLowerCase()] ?? NaN);
  if (Number.isNaN(ms))
    throw new InputError('This delay must be obeyed, but cannot be read. Write it like "# Delay 300 msec".');
  return [`delay ${ms}ms`];
}

export const clockbuilder: Importer = {
  id: 'clockbuilder',
  title: 'ClockBuilder Pro export',
  marker: new RegExp(ROW.source.replace('^', '^[ \\t]*'), 'im'),
  holdsBus: true,
  begin(context) {
    let page: bigint | undefined;
    return (line) => {
      const remark = /^"?#\s*(.*?)"?$/.exec(line)?.[1];
      if (remark !== undefined) return commentSteps(remark);
      if (/^"?Address"?\s*[,;\t]\s*"?Data"?[\s,;]*$|^[\s,;]*$/i.test(line)) return [];
      const [, place, prefixed, suffixed] = ROW.exec(line) ?? [];
      if (!place)
        throw new InputError(
          'A line of a ClockBuilder export is like "0x0B24,0xC0" or "2,53h". A column of masks is not read.',
        );
      const [address, value] = [BigInt(place.toLowerCase()), BigInt(`0x${prefixed ?? suffixed}`)];
      if (!/^0x.{3}/i.test(place)) return [byteWrite(context, address, value)];

      requirePagedWiring(context);
      const select = page === address >> 8n ? [] : [byteWrite(context, PAGE_REGISTER, address >> 8n)];
      page = (address & 0xffn) === PAGE_REGISTER ? value : address >> 8n;
      return [...select, byteWrite(context, address & 0xffn, value)];
    };
  },
};
