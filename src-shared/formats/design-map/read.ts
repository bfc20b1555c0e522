// A design map, after the OASIS SIDSC methodology: a list of components, each at an address of one device.

import { countOf, instantiate } from '../../model/instances';
import type { Device, Group, MapChoice, RegisterMap } from '../../model/map';
import { InputError } from '../../util/errors';
import type { MapReader } from '../reader';
import type { XmlElement } from '../xml/element';
import { checkSize, type Size } from '../xml/layout';
import { parseXml } from '../xml/parse';
import { Problems, refusal } from '../xml/problems';
import { ReferenceReader } from './reference';

const VERSION = 1;

function addSize(size: Size, groups: readonly Group[], times: number): void {
  for (const { registers, memories = [], groups: inner } of groups) {
    size.groups += times;
    size.registers += times * (registers.length + memories.length);
    size.fields += times * registers.reduce((sum, { fields }) => sum + fields.length, 0);
    addSize(size, inner, times);
  }
}

/** Puts an error that has no line at the reference that led to it. */
function located(error: unknown, element: XmlElement): unknown {
  if (!(error instanceof InputError) || error.diagnostics.some(({ line }) => line)) return error;
  const [first] = error.diagnostics;
  return refusal(element, first ? `${first.file}: ${first.message}` : error.message);
}

export const readDesignMap: MapReader = function* ({ text, file }, context) {
  const root = yield* parseXml(text, file);
  if (root.name === 'design-map' && Number(root.attribute('version')) > VERSION) {
    throw refusal(
      root,
      `The design map is version ${root.attribute('version')}, and this Regbench reads up to ${VERSION}. Update Regbench.`,
    );
  }
  const problems = new Problems(file, context);
  const { variant = {}, library, encoding, defaults, groupAddress } = context.options;
  const references = new ReferenceReader(variant, problems);
  const included = new Map<string, RegisterMap>();
  const size: Size = { fields: 0, registers: 0, groups: 0 };
  const choices = new Map<MapChoice['option'], MapChoice>();
  const modules: Device[] = [];

  for (const element of references.selected(root)) {
    const { href, instances, options } = references.read(element);
    try {
      const path = context.files.resolve(file, href);
      const key = JSON.stringify([path, options]);
      const map =
        included.get(key) ??
        (yield* context.include(path, { variant, library, encoding, defaults, groupAddress, ...options }));
      included.set(key, map);
      const component = map.devices.find(({ name }) => name === instances.ipName) ?? map.devices[0];
      if (!component) throw new InputError(`${href} describes no device.`);
      if (map.devices.length > 1)
        problems.warn(
          element,
          `${href} has several devices, and only "${component.name}" is used. Choose with ipName.`,
        );
      if (modules[0] && modules[0].addressUnit !== component.addressUnit) {
        throw new InputError(
          `Addresses count ${component.addressUnit}s in ${href}, but not in "${modules[0].name}". Make them separate devices.`,
        );
      }
      addSize(size, component.groups, countOf(instances));
      checkSize(size, element);
      modules.push(instantiate(component, instances));
      // Only these options are handed on to the components, so only these can be answered for the whole map.
      for (const choice of map.choices ?? []) {
        const shared = choice.option === 'defaults' || choice.option === 'groupAddress';
        if (shared && !choices.get(choice.option)?.blocking) choices.set(choice.option, choice);
      }
    } catch (error) {
      throw located(error, element);
    }
    yield { label: 'Placing components', done: modules.length, total: 0 };
  }

  const [first] = modules;
  if (!first)
    throw refusal(
      root,
      'No <component-ref> belongs to this variant. Check the variant against the conditions.',
    );
  const orders = new Set(modules.flatMap(({ byteOrder }) => byteOrder ?? []));
  if (orders.size > 1)
    problems.warn(root, 'The components differ in byte order. Set "byteOrder" in the bench file.');
  const device: Device = {
    name: root.attribute('name') ?? root.attribute('id') ?? file.replace(/^.*[/\\]|\.[^./\\]*$/g, ''),
    description: root.textOf('title'),
    addressUnit: first.addressUnit,
    byteOrder: orders.size === 1 ? [...orders][0] : undefined,
    groups: modules.flatMap(({ groups }) => groups),
  };
  return choices.size ? { devices: [device], choices: [...choices.values()] } : { devices: [device] };
};
