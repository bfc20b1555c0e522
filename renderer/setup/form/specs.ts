// What a form needs to know of a setting, written out or taken from a driver's JSON Schema.

import {
  entriesOf,
  isList,
  listOf,
  settingAt,
  textOf,
  type Key,
  type Setting,
} from '../../../src-shared/util/settings';

export interface Spec {
  /** Below the entry that the form is for. */
  readonly key: Key;
  readonly title: string;
  readonly hint?: string;
  /** What applies when it is left empty. */
  readonly fallback?: string;
  readonly input:
    | 'text'
    | 'number'
    | 'flag'
    | readonly { readonly value: string | number | boolean; readonly label: string }[];
}

/** `spec('i2c.address', 'Address', 'number')` */
export const spec = (
  key: string,
  title: string,
  input: Spec['input'],
  fallback?: string,
  hint?: string,
): Spec => ({
  key: key.split('.'),
  title,
  input,
  fallback,
  hint,
});

export const choices = (labels: Record<string, string>): Spec['input'] =>
  Object.entries(labels).map(([value, label]) => ({ value, label }));

export const numbers = (...values: number[]): Spec['input'] =>
  values.map((value) => ({ value, label: `${value}` }));

/** Undefined for a table or a list, which is left to the file. */
function inputFor(schema: Setting): Spec['input'] | undefined {
  const [type, listed] = [settingAt(schema, ['type']), settingAt(schema, ['enum'])];
  if (isList(listed))
    return listed.flatMap((value) => (typeof value === 'object' ? [] : { value, label: `${value}` }));
  if (type === 'object' || type === 'array') return undefined;
  return type === 'string' ? 'text' : type === 'boolean' ? 'flag' : 'number';
}

export function specsOf(schema: Setting): (Spec & { readonly required: boolean })[] {
  return entriesOf(settingAt(schema, ['properties'])).flatMap(([name, own]) => {
    const input = inputFor(own);
    const text = (key: string) => textOf(settingAt(own, [key])) || undefined;
    if (!input) return [];
    const required = listOf(settingAt(schema, ['required'])).includes(name);
    return {
      key: [name],
      title: text('title') ?? name,
      hint: text('description'),
      fallback: text('default'),
      input,
      required,
    };
  });
}
