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

/** Some vendors put the width of the bus here, which would multiply every address. */
function unitBits(device: XmlElement, problems: Problems): bigint {
  const stated = device.child('addressUnitBits');
  const bits = stated ? parseScaled(stated.text, '0b') : 8n;
  if (!stated || bits === 8n) return 8n;
  if (!bits) throw refusal(stated, `<addressUnitBits> is ${quoted(stated.text)}. Give a number, such as 8.`);
  const cpu = device.child('cpu')?.textOf('name') ?? '';
  const pastTheBus = device
    .all('peripherals', 'peripheral', 'baseAddress')
    .map(({ text }) => parseScaled(text, '0b') ?? 0n)
    .some((base) => base < 1n << 32n && (base * bits) / 8n >= 1n << 32n);
  if (!/^(?:CM|CA|SC|ARMV)[0-9]/i.test(cpu) && !pastTheBus) return bits;
  const why = pastTheBus ? 'peripherals would then lie past 4 GiB' : `a ${cpu} addresses bytes`;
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
  const reader = new PeripheralReader(addressUnit === 'byte' ? unitBits(root, problems) : 8n, problems);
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
    byteOrder: endian === 'little' || endian === 'big' ? endian : undefined,
    groups: yield* expand(content, problems),
  } as const;
  return { devices: [device] };
};
