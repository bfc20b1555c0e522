import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { XmlElement } from '../../src-shared/formats/xml/element';
import { parseFully, parseXml } from '../../src-shared/formats/xml/parse';
import { scanPlain } from '../../src-shared/formats/xml/plain';
import { XmlTable } from '../../src-shared/formats/xml/table';
import { finish } from '../../src-shared/util/task';

const parse = (text: string) => finish(parseXml(text, 'a.xml'));

describe('the XML tree', () => {
  it('finds children, paths and attributes without their prefixes', () => {
    const root = parse(
      '<p:a xmlns:p="u" p:k="1&amp;2"><p:b><c>x</c><c> y </c></p:b ><b/><b n="3"><c>z</c></b></p:a>',
    );
    expect([root.name, root.attribute('k'), root.attribute('p')]).toEqual(['a', '1&2', undefined]);
    expect(root.all('b', 'c').map((c) => c.text)).toEqual(['x', 'y', 'z']);
    expect(root.children.map((b) => b.attribute('n'))).toEqual([undefined, undefined, '3']);
    expect([root.child('c'), root.child('b')?.textOf('c'), root.all('b')[1]?.text]).toEqual([
      undefined,
      'x',
      '',
    ]);
  });

  it('joins text around comments, CDATA, entities and markup', () => {
    const root = parse('<a> 0x<!-- <no> -->1<![CDATA[<&>]]>&#x41;&lt;<b>!</b> </a>');
    expect(root.rawText).toBe(' 0x1<&>A<! ');
  });

  it('knows where each element starts, after blank lines before the declaration', () => {
    const root = parse('\n\n<?xml version="1.0"?>\n<a>\n  <b\n k=">"/><c/></a>');
    expect(root.children.map(({ at }) => at)).toEqual([
      { line: 5, column: 3 },
      { line: 6, column: 9 },
    ]);
  });

  it('keeps text whole wherever a chunk ends', () => {
    fc.assert(
      fc.property(fc.integer({ min: 65_500, max: 65_540 }), (padding) => {
        const root = parse(`<a>${' '.repeat(padding)}<b k="v">😀&amp;😀</b><c>😀</c></a>`);
        expect([root.textOf('b'), root.textOf('c')]).toEqual(['😀&😀', '😀']);
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  it.each([
    ['<a>\n<b></a>', /a.xml:2:7: error: The XML is not well formed/],
    ['<a><b>', /not well formed: unclosed tag/],
    ['', /root element/],
    ['<!DOCTYPE a [<!ENTITY x SYSTEM "other.txt">]><a>&x;</a>', /1:14: error: The file declares entities/],
    ['<!DOCTYPE a [<!ENTITY x "1"><!ENTITY y "&x;&x;">]><a>&y;</a>', /declares entities/],
    ['<a>'.repeat(5000), /deeper than the limit of 128/],
  ])('refuses bad document %#, saying where and why', (text, message) => {
    expect(() => parse(text)).toThrow(message);
  });

  it('takes the short cut only for what the parser reads the same way', () => {
    const whole = (element) => [
      element.name,
      element.at,
      { ...element.attributes },
      element.rawText,
      element.children.map(whole),
    ];
    const text = fc.constantFrom('', '1', ' a\n', '&amp;]', '&#xA;é', '>');
    const attributes = fc.constantFrom('', '', ' ', ' k="1\t>"', `\n p:k='"' j="" `);
    const element = (depth) =>
      fc
        .tuple(
          fc.constantFrom('a', 'p:b'),
          attributes,
          depth
            ? fc.array(element(depth - 1), { maxLength: 3 }).map((all) => all.join('\n<!-- - -->'))
            : text,
        )
        .map(([name, more, inside]) =>
          inside ? `<${name}${more}>${inside}</${name}>` : `<${name}${more}/>`,
        );
    const damage = fc.constantFrom(
      '',
      '',
      '<',
      '>',
      '&',
      '&#0;',
      ']]>',
      '--',
      '"',
      '/',
      ' k="2"',
      '\r',
      '\u0001',
      '\ud800',
      '<a>',
      '</a>',
      '<a/>',
      'x',
    );
    const start = fc.constantFrom('', '\n', '<?xml version="1.0" encoding="UTF-8"?>\n<!--c-->');
    let taken = 0;
    fc.assert(
      fc.property(start, element(2), damage, fc.nat(), (head, body, inserted, place) => {
        const at = place % ((head + body).length + 1);
        const source = (head + body).slice(0, at) + inserted + (head + body).slice(at);
        const table = new XmlTable(source, 'a.xml');
        if (!finish(scanPlain(table))) return;
        taken++;
        expect(whole(new XmlElement(table, 0))).toEqual(
          whole(new XmlElement(finish(parseFully(source, 'a.xml')), 0)),
        );
      }),
      { seed: 1, numRuns: 5000 },
    );
    expect(taken).toBeGreaterThan(300);
  }, 60_000);

  it('passes over a document type without opening it', () => {
    expect(parse('<!DOCTYPE a SYSTEM "missing.dtd"><a>1</a>').text).toBe('1');
  });
});
