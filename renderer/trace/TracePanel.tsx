// PLACEHOLDER
export function TracePanel() {
  return null;
}
