// PLACEHOLDER
export function ChecksPanel() {
  return null;
}
