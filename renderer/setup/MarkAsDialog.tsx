// PLACEHOLDER
export function MarkAsDialog(_props: { path: string; onClose: () => void }) {
  return null;
}
