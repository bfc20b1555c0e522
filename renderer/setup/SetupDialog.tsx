// PLACEHOLDER
export function SetupDialog(_props: { onClose: () => void }) {
  return null;
}
