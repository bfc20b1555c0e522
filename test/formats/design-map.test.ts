import { describe, expect, it } from 'vitest';
import { openFile, openText, svd, svdField, svdRegister } from './xml-maps';

const FIXTURE = 'test/fixtures/design-map/soc.xml';
const parts = { 'ip/a.svd': svd(svdRegister('R', 4)) };
const design = (inside: string, options = {}, others = {}) =>
  openText(`<map id="Top">\n${inside}</map>`, options, { ...parts, ...others });
const ref = (attributes: string) => `<component-ref href="ip/a.svd" baseAddress="0x8000" ${attributes}/>`;

describe('a design map', () => {
  it('places the instances of the chosen product', () => {
    expect(openFile(FIXTURE, { variant: { product: 'lite' } }).addresses).toEqual({
      'Soc.UART0.DATA': 0x40000000,
      'Soc.UART0.CTRL': 0x40000001,
    });
    const pro = openFile(FIXTURE, { variant: { product: 'pro' } });
    expect(pro.addresses).toMatchObject({ 'Soc.UART1.CTRL': 0x40001001, 'Soc.DEBUG.CTRL': 0x50000004 });
    expect(pro.warnings).toEqual([]);
  });

  it('asks for the variant when it decides a number', () => {
    expect(() => openFile(FIXTURE)).toThrow(
      /soc.xml:6:5: error: instancesNumber is given twice.*set the variant/,
    );
  });

  it('takes other spellings, qualifiers, and conditions on an enclosing element', () => {
    const inner =
      '<component-ref href="ip/a.svd" unitAddress="16" instance-offsets="0, 256" UNIT_QUALIFIER="A B"/>';
    const { addresses } = design(`<g die="x y">${inner}</g><g die="z">${ref('')}</g>`, {
      variant: { die: 'y' },
    });
    expect(addresses).toEqual({ 'Top.DA.R': 20, 'Top.DB.R': 276 });
  });

  it('warns of a misspelt setting and of a condition that nothing decides', () => {
    expect(design(ref('namePatern="X" product="a"')).warnings).toEqual([
      expect.stringContaining('The variant gives no product'),
      expect.stringContaining('"namePatern" is no setting'),
    ]);
  });

  it('reports a fault of a component in the component', () => {
    const faulty = svd(svdRegister('R', 0, svdField('F', 30, 4)));
    expect(design(ref(''), {}, { 'ip/a.svd': faulty }).warnings).toEqual([
      expect.stringMatching(/^ip\/a.svd:1:\d+: warning: .*Top.D.R.F/),
    ]);
  });

  it.each([
    [ref('ipName="uart"'), /map.xml:2:1: error: The component is "D", not "uart"/],
    [ref('ipVersion="2"'), /states no version, but 2 is wanted/],
    [ref('instancesNumber="3" instanceOffsets="0 4"'), /3 instances but 2 offsets/],
    [ref('instancesNumber="999999999"'), /from 1 to 4096/],
    [ref('instanceOffsets="0 4k"'), /instanceOffsets holds "4k"/],
    ['<component-ref href="ip/a.svd"/>', /has no baseAddress/],
    ['<component-ref href="b.svd" baseAddress="0"/>', /map.xml:2:1: error: b.svd: No such file/],
    ['<component-ref href="map.xml" baseAddress="0"/>', /include each other without end/],
  ])('refuses %s', (inside, message) => {
    expect(() => design(inside)).toThrow(message);
  });

  it('refuses a newer version', () => {
    expect(() => openText(`<design-map version="2">${ref('')}</design-map>`, {}, parts)).toThrow(
      /Update Regbench/,
    );
  });
});
