import { useLink } from './link';

export function HostOverlay() {
  const status = useLink((link) => link.status);
  return status === 'up' ? null : <p role="alert">Regbench cannot be reached.</p>;
}
