// CMSIS-SVD 1.3, after Arm's schema and its reference pages.

import { POLICIES } from '../../model/policy';
import type { MapReader } from '../reader';
import type { XmlElement } from '../xml/element';
import { expand } from '../xml/expand';
import { originalOf } from '../xml/extension';
import { parseXml } from '../xml/parse';
import { Problems, quoted, refusal } from '../xml/problems';
import { parseScaled, prose } from '../xml/vocabulary';
import { SvdNode } from './node';
import { PeripheralReader } from './peripherals';

const BYTE_ADDRESSED_CPU = /^(?:(?:CM|CA|SC|ARMV|RV)[0-9]|Xtensa)/i;
const FEWEST_OFFSETS = 4;

/** Why the addresses of a file that claims units of `bits` must count bytes all the same. */
function signOfBytes(device: XmlElement, bits: bigint): string | undefined {
  const numbers = (name: string): bigint[] =>
    device.descendants(name).map(({ text }) => parseScaled(text, '0b') ?? 0n);
  const cpu = device.child('cpu')?.textOf('name') ?? '';
  if (BYTE_ADDRESSED_CPU.test(cpu)) return `a ${cpu} addresses bytes`;
  if (numbers('baseAddress').some((base) => base < 1n << 32n && (base * bits) / 8n >= 1n << 32n))
    return 'peripherals would then lie past 4 GiB';
  const offsets = [...new Set(numbers('addressOffset'))];
  const size = parseScaled(device.textOf('size') ?? device.textOf('width') ?? '', '0b');
  const spaced = bits > 8n && offsets.length >= FEWEST_OFFSETS && offsets.every((at) => !((at * 8n) % bits));
  return spaced && size === bits ? `every register's offset is a multiple of ${bits / 8n}` : undefined;
}

/** Some vendors put the width of the bus here, which would multiply every address. */
function unitBits(device: XmlElement, problems: Problems): bigint {
  const stated = device.child('addressUnitBits');
  const bits = stated ? parseScaled(stated.text, '0b') : 8n;
  if (!stated || bits === 8n) return 8n;
  if (!bits) throw refusal(stated, `<addressUnitBits> is ${quoted(stated.text)}. Give a number, such as 8.`);
  const why = signOfBytes(device, bits);
  if (!why) return bits;
  problems.warn(
    stated,
    `<addressUnitBits> is ${bits}, but ${why}, so 8 is used. Check an address against the data sheet.`,
  );
  return 8n;
}

export const readSvd: MapReader = function* ({ text, file }, context) {
  const root = yield* parseXml(text, file);
  if (!root.child('peripherals'))
    throw refusal(root, 'This <device> has no <peripherals>. Is it a CMSIS-SVD file?');
  const problems = new Problems(file, context);
  const addressUnit = originalOf(root)?.addressUnit === 'register' ? 'register' : 'byte';
  const unit = addressUnit === 'byte' ? unitBits(root, problems) : 8n;
  const reader = new PeripheralReader(unit, problems);
  const node = new SvdNode(root);
  const defaults = { size: root.child('width'), policy: POLICIES.RW, prefix: '', suffix: '' };
  const content = yield* reader.content(node, reader.inherit(node, defaults));
  const endian = root.child('cpu')?.textOf('endian');
  const device = {
    name: node.name || 'Device',
    description: prose(root.textOf('description')),
    vendor: root.textOf('vendor'),
    version: root.textOf('version'),
    addressUnit,
    ...(unit > 8n && { unitBits: Number(unit) }),
    byteOrder: endian === 'little' || endian === 'big' ? endian : undefined,
    groups: yield* expand(content, problems),
  } as const;
  return { devices: [device] };
};
