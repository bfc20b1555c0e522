import { Notice } from '../ui';

export function Outcome({ error, children }: { error: string | undefined; children: string | undefined }) {
  if (error) return <Notice tone="danger">{error}</Notice>;
  return children ? <output className="bus-outcome mono">{children}</output> : null;
}
