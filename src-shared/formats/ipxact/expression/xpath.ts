// Up to 2009, IP-XACT gives a dependent value as XPath. The part that is used for numbers maps word for word.

const WORDS = new Map(
  Object.entries({
    decode: '',
    number: '',
    pow: '$pow',
    log: '$log',
    ceiling: '$ceil',
    floor: '$floor',
    not: '!',
    div: '*1.0/',
    mod: '%',
    and: '&&',
    or: '||',
    '=': '==',
    'true()': '1',
    'false()': '0',
  }),
);

const REFERENCE = /\bid\(\s*['"]([^'"]*)['"]\s*\)/g;
const PIECE = new RegExp(`${REFERENCE.source}|'([^']*)'|"[^"]*"|(?:true|false)\\(\\)|[<>!]?=|[\\w:]+`, 'g');

export const idsIn = (xpath: string): string[] => Array.from(xpath.matchAll(REFERENCE), ([, id = '']) => id);

/** The same expression in SystemVerilog. What has no equivalent is left for the parser to refuse. */
export const fromXpath = (xpath: string): string =>
  xpath.replace(PIECE, (piece, id?: string, text?: string) => {
    if (id !== undefined) return `\\${id} `;
    if (text !== undefined) return /^(?:\d+|0x[\da-f]+|true|false)$/i.test(text) ? text : `"${text}"`;
    return WORDS.get(piece.replace(/^\w+:/, '')) ?? piece;
  });
