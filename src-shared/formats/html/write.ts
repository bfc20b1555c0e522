// A reference in one file, with no script and nothing to fetch.

import {
  buildCatalog,
  lastPart,
  type DeviceNode,
  type GroupNode,
  type RegisterNode,
} from '../../model/catalog';
import { fieldReset, rangeText, resetText } from '../../model/listing';
import type { Field, Memory, Register } from '../../model/map';
import { POLICIES, policyInWords, policyName, type Policy } from '../../model/policy';
import { hex, spanText } from '../../util/bits';
import { finish } from '../../util/task';
import type { MapWriter } from '../writer';
import { STYLE } from './style';

/** Text that is already HTML. Everything else that `html` is given gets escaped. */
class Markup {
  constructor(readonly text: string) {}
}

type Content = Markup | string | number | false | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === 'object') return content.map(render).join('');
  if (content === false || content === undefined) return '';
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Not named `html`, which would have the formatter put line breaks into every one of a million cells. */
const markup = (strings: TemplateStringsArray, ...values: Content[]): Markup =>
  new Markup(strings.map((text, i) => text + render(values[i])).join(''));

const paragraph = (text: string | undefined): Content => text && markup`<p>${text}</p>`;
const code = (text: string): Content => text && markup`<code>${text}</code>`;
const link = (path: string, text: string): Markup =>
  markup`<a href="#${encodeURIComponent(path.replace(/\p{Cs}/gu, ''))}">${text}</a>`;
const access = (policy: Policy): Markup =>
  markup`<abbr title="${policyInWords(policy)}">${policyName(policy)}</abbr>`;

function notes(...parts: (string | false | undefined)[]): Content {
  const text = parts.filter(Boolean).join(' · ');
  return text && markup`<div class="note">${text}</div>`;
}

function table(titles: readonly string[], rows: readonly (readonly Content[])[]): Content {
  const head = markup`<tr>${titles.map((title) => markup`<th scope="col">${title}</th>`)}</tr>`;
  const body = rows.map((cells) => markup`<tr>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`);
  return rows.length > 0 && markup`<table>${head}\n${body}</table>\n`;
}

const BITS_PER_ROW = 16;

function diagram({ fields, width }: Register): Content {
  const owners = Array.from<Field | undefined>({ length: width });
  for (const field of fields) owners.fill(field, field.lsb, field.lsb + field.width);
  const rows: Markup[] = [];
  for (let top = width - 1; top >= 0; top -= BITS_PER_ROW) {
    const bits = Array.from({ length: Math.min(BITS_PER_ROW, top + 1) }, (_, i) => top - i);
    const starts = bits.filter((bit) => bit === top || owners[bit] !== owners[bit + 1]);
    const cells = starts.map((bit, i) => {
      const [span, name] = [bit - (starts[i + 1] ?? top - bits.length), owners[bit]?.name];
      return name === undefined
        ? markup`<td colspan="${span}"></td>`
        : markup`<td colspan="${span}" title="${name}">${name}</td>`;
    });
    rows.push(markup`<tr>${bits.map((bit) => markup`<th>${bit}`)}</tr><tr>${cells}</tr>`);
  }
  return fields.length > 0 && markup`<table class="bits" aria-hidden="true">${rows}</table>\n`;
}

function fieldRow(register: Register, field: Field): Content[] {
  const { split, constraint, labels = [] } = field;
  const reset = fieldReset(register, field);
  const facts = notes(
    split && `Bits ${spanText({ lsb: split.offset, width: field.width })} of a ${split.width}-bit field`,
    rangeText(field),
    constraint?.kind === 'listed' && 'Only listed values may be written',
    constraint?.kind === 'as-read' && 'Write back what was read',
    field.volatile && 'Changed by the chip',
    field.selfClearing && 'Self-clearing',
    field.private && 'Private',
  );
  const values = labels.map(({ value, label, usage, description }) => {
    const detail = [usage && `on ${usage}`, description !== label && description].filter(Boolean).join('; ');
    return markup`<li><code>${String(value)}</code> ${label}${detail && markup` <span class="note">${detail}</span>`}</li>`;
  });
  const meaning = [field.description, facts, values.length > 0 && markup`<ul>${values}</ul>`];
  return [
    code(spanText(field)),
    code(field.name),
    access(field.policy),
    code(reset === undefined ? '–' : hex(reset)),
    meaning,
  ];
}

const addressOf = ({ address, addressBits = 8 }: Register): string => hex(address, addressBits);

function registerArticle({ register, path, group }: RegisterNode): Markup {
  const { width, fields, reset, resets = {} } = register;
  const facts = notes(
    `${group.indirect ? 'Indirect address' : 'Address'} ${addressOf(register)}`,
    `${width} bits`,
    `Reset ${resetText(reset, width) || 'unknown'}`,
    ...Object.entries(resets).map(([name, bits]) => `${name} reset ${resetText(bits, width)}`),
    !fields.length && policyInWords(register.policy ?? POLICIES.RW),
    register.alternate && 'Another view of this address',
  );
  const rows = [...fields].sort((a, b) => b.lsb - a.lsb).map((field) => fieldRow(register, field));
  const body = [
    facts,
    paragraph(register.description),
    diagram(register),
    table(['Bits', 'Field', 'Access', 'Reset', 'Meaning'], rows),
  ];
  return markup`<article id="${path}"><h3>${lastPart(path)}</h3>${body}</article>\n`;
}

const memoryRow = (memory: Memory): Content[] => [
  code(hex(memory.address)),
  code(memory.name),
  `${memory.words} × ${memory.width} bits`,
  [memory.description, notes(memory.access)],
];

const titleOf = ({ path, device }: GroupNode): string => path.slice(device.path.length + 1);

function groupSection(node: GroupNode): Markup {
  const { group, registers, path } = node;
  const summary = registers.map(({ register, path: target }) => [
    code(addressOf(register)),
    link(target, lastPart(target)),
    code(resetText(register.reset, register.width)),
    register.description ?? notes(register.fields.map(({ name }) => name).join(', ')),
  ]);
  const body = [
    notes(node.indirect && 'Reached through a sequence, in an address space of its own'),
    paragraph(group.description),
    table(['Address', 'Register', 'Reset', 'Holds'], summary),
    table(['Address', 'Memory', 'Size', 'Holds'], (group.memories ?? []).map(memoryRow)),
    registers.map(registerArticle),
  ];
  return markup`<section id="${path}"><h2>${titleOf(node)}</h2>${body}</section>\n`;
}

const groupsOf = (owner: DeviceNode | GroupNode): GroupNode[] =>
  owner.groups.flatMap((node) => [node, ...groupsOf(node)]);

function deviceSection(node: DeviceNode): Markup {
  const { name, vendor, version, description, byteOrder } = node.device;
  const facts = notes(vendor, version && `Version ${version}`, byteOrder && `${byteOrder}-endian`);
  return markup`<h1 id="${node.path}">${name}</h1>${facts}${paragraph(description)}\n${groupsOf(node).map(groupSection)}`;
}

export const writeHtml: MapWriter = (map) => {
  const { devices } = finish(buildCatalog(map.devices));
  const contents = devices.map((node) => [
    markup`<strong>${link(node.path, node.device.name)}</strong>`,
    groupsOf(node).map((group) => link(group.path, titleOf(group))),
  ]);
  const page = markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${map.devices.map(({ name }) => name).join(', ')} registers</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<nav aria-label="Groups">${contents}</nav>
<main>
${devices.map(deviceSection)}</main>
</body>
</html>
`;
  return { content: page.text, losses: [] };
};
