// Builds XML text. Whatever is absent gives no element.

import { EXTENSION } from './extension';

export type Markup = string | false | undefined;
type Attributes = Readonly<Record<string, string | undefined>>;

/** XML 1.0 has no way to write most control characters, or half of a surrogate pair. */
const UNWRITABLE = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

const escape = (text: string): string =>
  text
    .replace(UNWRITABLE, '\ufffd')
    .replace(/[&<>"\t\n\r]/g, (sign) => ENTITIES[sign] ?? `&#${sign.charCodeAt(0)};`);

const startOf = (tag: string, attributes: Attributes = {}): string =>
  Object.entries(attributes).reduce(
    (start, [name, value]) => (value === undefined ? start : `${start} ${name}="${escape(value)}"`),
    tag,
  );

export const leaf = (tag: string, text: string | number | undefined, attributes?: Attributes): Markup =>
  text !== undefined && text !== '' && `<${startOf(tag, attributes)}>${escape(`${text}`)}</${tag}>`;

export function branch(tag: string, children: readonly Markup[], attributes?: Attributes): Markup {
  const inside = children.filter(Boolean).join('\n');
  return inside !== '' && `<${startOf(tag, attributes)}>\n  ${inside.replaceAll('\n', '\n  ')}\n</${tag}>`;
}

export const extension = (tag: string, attributes: Attributes): Markup =>
  Object.values(attributes).some((value) => value !== undefined) &&
  branch(tag, [`<${startOf(EXTENSION.tag, { [EXTENSION.prefix]: EXTENSION.namespace, ...attributes })}/>`]);

export const xmlDocument = (root: Markup): string =>
  `<?xml version="1.0" encoding="UTF-8"?>\n${root || ''}\n`;
