// PLACEHOLDER
export function BusPanel() {
  return null;
}
