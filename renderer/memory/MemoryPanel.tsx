// PLACEHOLDER
export function MemoryPanel() {
  return null;
}
