// Regbench's vendor extension. It keeps what a standard has no spelling for and a wrong guess would make unsafe.

import type { XmlElement } from './element';
import { refusal } from './problems';

export const EXTENSION = {
  tag: 'regbench:original',
  prefix: 'xmlns:regbench',
  namespace: 'urn:regbench:map:1',
};

/** The attributes of the extension inside `element`, if it has one. */
export function originalOf(element: XmlElement): Readonly<Record<string, string>> | undefined {
  const original = element.child('vendorExtensions')?.child('original');
  const namespace = original?.attributes[EXTENSION.prefix];
  if (!original || !namespace) return undefined;
  if (namespace === EXTENSION.namespace) return original.attributes;
  throw refusal(original, 'A newer version of Regbench wrote this file. Update Regbench to read it.');
}
