const FTDI_VENDOR = 0x0403;
/** The product id is shared with older chips, so the release number (bcdDevice) decides. */
const FTDI_CHIPS = [
  { name: 'FT232H', product: 0x6014, release: 0x0900, channels: ['A'], openDrain: true },
  { name: 'FT2232H', product: 0x6010, release: 0x0700, channels: ['A', 'B'], openDrain: false },
] as const;
export type FtdiChip = (typeof FTDI_CHIPS)[number];

/** The fields of a USB device descriptor that tell what it is. */
export interface UsbIdentity {
  readonly idVendor: number;
  readonly idProduct: number;
  readonly bcdDevice: number;
}

export const ftdiChipOf = ({ idVendor, idProduct, bcdDevice }: UsbIdentity): FtdiChip | undefined =>
  FTDI_CHIPS.find(
    ({ product, release }) => idVendor === FTDI_VENDOR && idProduct === product && bcdDevice === release,
  );

export const MCP2221 = { idVendor: 0x04d8, idProduct: 0x00dd } as const;
