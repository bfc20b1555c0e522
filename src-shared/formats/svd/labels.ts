import type { Label } from '../../model/map';
import type { XmlElement } from '../xml/element';
import { Mistake, required, type Problems } from '../xml/problems';
import { isTrue, prose, usageOf } from '../xml/vocabulary';
import { numberIn, type SvdNode } from './node';

/** A label that stands for many values is listed for each, up to this many bits' worth. */
const MAX_OPEN_BITS = 8;

/** `#1x` stands for 2 and 3. The lowest comes first. */
function valuesOf(element: XmlElement): bigint[] {
  const pattern = /^\+?(?:#|0b)([01]*x[01x]*)$/i.exec(element.text)?.[1];
  if (!pattern) return [numberIn(element)];
  const [first = '', ...rest] = pattern.split(/x/i);
  if (rest.length > MAX_OPEN_BITS)
    throw new Mistake(element, `The value has more than ${MAX_OPEN_BITS} "do not care" bits`);
  return rest
    .reduce((heads, tail) => heads.flatMap((head) => [`${head}0${tail}`, `${head}1${tail}`]), [`0b${first}`])
    .map(BigInt);
}

/**
 * A label of several values is written as the lowest, so that it can be picked by name. Where only listed
 * values may be written (`strict`), all of them stay writable.
 */
function addList(labels: Label[], list: SvdNode, width: number, strict: boolean, problems: Problems): void {
  const usage = usageOf(list.child('usage')?.text);
  let source = list;
  while (!source.element.child('enumeratedValue') && source.derivedFrom) source = source.derivedFrom;
  let fallback: Omit<Label, 'value'> | undefined;
  for (const item of source.element.all('enumeratedValue')) {
    const description = prose(item.textOf('description'));
    const label = item.textOf('name') ?? description;
    if (label === undefined) continue;
    if (isTrue(item.textOf('isDefault')) && !item.child('value')) {
      fallback = { label, description, usage: 'read' };
      continue;
    }
    problems
      .attempt(item, () => valuesOf(required(item, 'value')))
      ?.forEach((value, index) => {
        if (index === 0 || strict) labels.push({ value, label, description, usage });
        else if (usage !== 'write') labels.push({ value, label, description, usage: 'read' });
      });
  }
  if (!fallback || usage === 'write' || width > MAX_OPEN_BITS) return;
  const named = new Set(labels.filter((label) => label.usage !== 'write').map(({ value }) => value));
  for (let value = 0n; value < 1 << width; value++)
    if (!named.has(value)) labels.push({ value, ...fallback });
}

/** Vendors repeat the same list word for word, which is then read once and shared. */
export function labelReader(problems: Problems) {
  const known = new Map<string, { width: number; strict: boolean; labels: Label[] | undefined }>();

  function read(field: SvdNode, width: number, strict: boolean): Label[] | undefined {
    const labels: Label[] = [];
    for (const list of field.members)
      problems.attempt(list.element, () => addList(labels, list, width, strict, problems));
    return labels.length ? labels : undefined;
  }

  return function labelsOf(field: SvdNode, width: number, strict: boolean): Label[] | undefined {
    const lists = field.element.all('enumeratedValues');
    const list = lists[0];
    if (!list) return field.derivedFrom && labelsOf(field.derivedFrom, width, strict);
    if (lists.length > 1 || list.attribute('derivedFrom')) return read(field, width, strict);
    const { markup } = list;
    const last = known.get(markup);
    if (last?.width === width && last.strict === strict) return last.labels;
    const labels = read(field, width, strict);
    known.set(markup, { width, strict, labels });
    return labels;
  };
}
