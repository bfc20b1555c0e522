// A short cut for the plain XML that tools write. One regular expression takes a whole element at a time and
// needs no warming up, where a parser takes a character at a time. It accepts only what is surely well formed,
// and leaves everything else, with all errors, to the parser.

import type { Task } from '../../util/task';
import type { XmlTable } from './table';

const SPACE = '[ \\t\\n]';
const NAME = '[A-Za-z_][\\w.:-]*';
/** Characters that XML forbids or rewrites, and surrogates, which would need pairing. */
const ODD = '\\x00-\\x08\\x0b-\\x1f\\ud800-\\udfff\\ufffe\\uffff';
const ENTITY = '&(?:amp|lt|gt|quot|apos|#(?:9|1[03]|[1-9]\\d{2,3}|x[9aAdD]|x[2-9a-fA-F][\\da-fA-F]));';
// Repeats of a group are bounded, since each one takes room on the matcher's stack.
const TEXT = `[^<&\\]${ODD}]*(?:(?:${ENTITY}|\\](?!\\]>))[^<&\\]${ODD}]*){0,1000}`;
const VALUE = `(?:"[^"<&${ODD}]*"|'[^'<&${ODD}]*')`;
const COMMENT = `!--[^\\-${ODD}]*(?:-[^\\-${ODD}]+){0,1000}-->`;

const MARKUP = new RegExp(
  `${SPACE}*<(?:(${NAME})>(?:(${TEXT})</\\1>)?|/(${NAME})>|(${NAME})((?:${SPACE}+${NAME}=${VALUE}){0,100}${SPACE}*/?)>|${COMMENT})`,
  'y',
);
const ATTRIBUTE = new RegExp(`(${NAME})=(${VALUE})`, 'g');
const DECLARATION =
  /^\s*(?:<\?xml +version=(["'])1\.0\1(?: +encoding=(["'])[A-Za-z][\w.-]*\2)?(?: +standalone=(["'])(?:yes|no)\3)? *\?>)?/;
const STEPS_PER_SLICE = 4096;

function attributesIn(text: string): Record<string, string> | 'repeated' {
  const attributes: Record<string, string> = {};
  for (const [, name = '', quoted = ''] of text.matchAll(ATTRIBUTE)) {
    if (Object.hasOwn(attributes, name) || name === '__proto__') return 'repeated';
    attributes[name] = quoted.slice(1, -1).replace(/[\t\n]/g, ' ');
  }
  return attributes;
}

/** Gives the offset at which it stopped, or -1 at anything that is not plain. `tags` are the open elements' names. */
function scan(table: XmlTable, tags: string[], from: number): number {
  const { source } = table;
  MARKUP.lastIndex = from;
  for (let step = 0; step < STEPS_PER_SLICE; step++) {
    const match = MARKUP.exec(source);
    if (!match) return -1;
    const end = MARKUP.lastIndex;
    // Destructuring would go through an iterator, which costs as much as the match.
    const { 1: name, 2: text, 3: closed, 4: other, 5: rest = '' } = match;
    if (name !== undefined && text !== undefined) {
      const contentEnd = end - name.length - 3;
      table.add(name, contentEnd - text.length - name.length - 2, contentEnd - text.length, contentEnd);
    } else if (name !== undefined) {
      table.add(name, end - name.length - 2, end);
      tags.push(name);
    } else if (closed !== undefined) {
      if (closed !== tags.pop()) return -1;
      table.close(end - closed.length - 3);
    } else if (other !== undefined) {
      const attributes = rest.includes('=') ? attributesIn(rest) : undefined;
      if (attributes === 'repeated') return -1;
      const empty = rest.endsWith('/');
      table.add(other, end - rest.length - other.length - 2, end, empty ? end : undefined, attributes);
      if (!empty) tags.push(other);
    }
    if (!tags.length && table.names.length) break;
  }
  return MARKUP.lastIndex;
}

/** Fills the table and gives true, or gives up part of the way. */
export function* scanPlain(table: XmlTable): Task<boolean> {
  const { source } = table;
  const tags: string[] = [];
  let done = DECLARATION.exec(source)?.[0].length ?? 0;
  do {
    done = scan(table, tags, done);
    if (done < 0) return false;
    yield { label: 'Reading XML', done, total: source.length };
  } while (tags.length || !table.names.length);
  return !/[^ \t\n]/.test(source.slice(done));
}
