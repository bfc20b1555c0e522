// PLACEHOLDER
export function WatchPanel() {
  return null;
}
