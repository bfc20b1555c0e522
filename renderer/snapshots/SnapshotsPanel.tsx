// PLACEHOLDER
export function SnapshotsPanel() {
  return null;
}
