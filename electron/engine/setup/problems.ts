// From a line of the bench file to the setting that stands there, since a form has fields and no lines. Pure.

import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import type { DraftProblem } from '../../../src-shared/api/setup';
import { formatDiagnostic, isError, type Diagnostic } from '../../../src-shared/util/errors';
import type { Key } from '../../../src-shared/util/settings';

const MOST_PROBLEMS = 100;

function descend(node: unknown, offset: number): { key: Key; node: unknown } {
  const children = isMap(node)
    ? node.items.map(({ key, value }) => ({ name: isScalar(key) ? `${key.source}` : '', start: key, value }))
    : isSeq(node)
      ? node.items.map((value, index) => ({ name: `${index}`, start: value, value }))
      : [];
  const child = children.findLast(({ start }) => isNode(start) && (start.range?.[0] ?? Infinity) <= offset);
  if (!child) return { key: [], node };
  const inner = descend(child.value, offset);
  return { key: [child.name, ...inner.key], node: inner.node };
}

/** A message about a setting begins with its dotted name, which is also how a missing one can be placed. */
function named(key: Key, message: string): Pick<DraftProblem, 'key' | 'message' | 'missing'> {
  const name = key.join('.');
  const match =
    message.startsWith(name) &&
    /^((?:\.\w+)*)(?: is missing\. Add it\.|: (.+))$/s.exec(message.slice(name.length));
  if (!match) return { key, message };
  const [, rest = '', said] = match;
  const full = [...key, ...rest.split('.').slice(1)];
  if (said === undefined) return { key: full, message: 'This is needed.', missing: true };
  return { key: full, message: said.charAt(0).toUpperCase() + said.slice(1) };
}

export function placeProblems(
  diagnostics: readonly Diagnostic[],
  file: string,
  text: string,
): DraftProblem[] {
  const lineCounter = new LineCounter();
  const { contents } = parseDocument(text, { lineCounter });
  const relevant = diagnostics.filter((each) => isError(each) || each.file === file);
  return relevant.slice(0, MOST_PROBLEMS).map((diagnostic) => {
    const { severity, message, line, column = 1 } = diagnostic;
    if (diagnostic.file !== file || line === undefined)
      return { severity, key: [], message: formatDiagnostic(diagnostic).replace(': error:', ':') };
    const { key, node } = descend(contents, (lineCounter.lineStarts[line - 1] ?? text.length) + column - 1);
    const isBlock = isScalar(node) && node.type === 'BLOCK_LITERAL';
    const within = isBlock ? line - lineCounter.linePos(node.range?.[0] ?? 0).line : 0;
    return { severity, ...named(key, message), line: within > 0 ? within : undefined };
  });
}
