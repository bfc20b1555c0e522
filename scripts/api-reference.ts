// `npm run docs` writes docs/api.md from the API's own definitions. A test checks that it is current.

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import type { z } from 'zod';
import { describeApi } from '../src-shared/api/describe';
import type { ApiDescription } from '../src-shared/api/host';

export const REFERENCE = 'docs/api.md';
const SOURCES = 'src-shared/api';

type Schema = z.core.JSONSchema.JSONSchema;
type Described = ApiDescription['methods'][number];

const INTRODUCTION = `# API reference

Every method of the engine, as \`bench.call(method, params)\` and JSON-RPC reach it. [Automation](automation.md) says how to
connect. \`rpc.discover\` gives the parameters as JSON Schema, with their limits. \`npm run docs\` writes this page.

Parameters are named, and \`?\` marks those that may be left out. \`Hex\` is a string such as \`"0x2a"\`. Each result links to
the file that defines it.`;

function typeOf(schema: Schema | boolean | undefined): string {
  if (typeof schema !== 'object') return 'any';
  const choices = schema.anyOf ?? schema.oneOf;
  if (choices) return [...new Set(choices.map(typeOf))].join(' | ');
  const values = schema.enum ?? (schema.const === undefined ? undefined : [schema.const]);
  if (values) return values.map((value) => JSON.stringify(value)).join(' | ');
  if (schema.type === 'array') {
    const item = Array.isArray(schema.items) ? 'any' : typeOf(schema.items);
    return /^(\w+|\{.*\})$/.test(item) && !item.includes('} | {') ? `${item}[]` : `(${item})[]`;
  }
  if (!schema.properties) return String(schema.type ?? 'any');
  const members = Object.entries(schema.properties).map(([name, member]) =>
    memberOf(name, schema.required?.includes(name) ?? false, member),
  );
  return `{ ${members.join(', ')} }`;
}

function memberOf(name: string, required: boolean, schema: Schema | boolean): string {
  const usual = typeof schema === 'object' ? schema.default : undefined;
  return `${name}${required ? '' : '?'}: ${typeOf(schema)}${usual === undefined ? '' : ` = ${JSON.stringify(usual)}`}`;
}

/** Results have a type but no schema, so theirs is taken from the text of `.returns<...>()`. */
function resultOf(name: string, sources: readonly { file: string; text: string }[]): string {
  const pattern = new RegExp(`'${name.replace('.', '\\.')}': method\\(.*?\\.returns<(.*?)>\\(\\)`, 's');
  for (const { file, text } of sources) {
    const type = pattern.exec(text)?.[1]?.replace(/\/\*\*.*?\*\/|readonly /gs, '');
    if (type) return `[\`${type.replace(/\s+/g, ' ').replace(/; \}/g, ' }').trim()}\`](../${file})`;
  }
  throw new Error(`The result of ${name} was not found in ${SOURCES}.`);
}

export async function apiReference(): Promise<string> {
  const sources = readdirSync(SOURCES)
    .map((name) => `${SOURCES}/${name}`)
    .map((file) => ({ file, text: readFileSync(file, 'utf8') }));
  const entry = ({ name, summary, params }: Described) => {
    const members = params.map(
      (param) => `\`${memberOf(param.name, param.required, param.schema as Schema)}\``,
    );
    const takes = members.length ? `  - Takes ${members.join(', ')}\n` : '';
    return `- **\`${name}\`** ${summary}\n${takes}  - Gives ${resultOf(name, sources)}\n`;
  };
  const sections = new Map<string, string>();
  for (const method of describeApi('').methods) {
    const area = method.name.replace(/\..*/, '');
    sections.set(area, (sections.get(area) ?? `## ${area}\n\n`) + entry(method));
  }
  const options = { ...(await resolveConfig(REFERENCE)), parser: 'markdown' };
  return format([INTRODUCTION, ...sections.values()].join('\n\n'), options);
}

if (process.argv[1]?.endsWith('api-reference.ts'))
  void apiReference().then((text) => writeFileSync(REFERENCE, text));
