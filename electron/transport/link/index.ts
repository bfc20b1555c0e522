export { anything, exactly, Link, type Parser, unlessTimeout, upTo } from './link';
export { openSerialLink } from './serial';
export * from './settings';
export { openServerLink, openTcpLink } from './tcp';
