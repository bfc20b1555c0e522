// PLACEHOLDER
export function ScriptPanel() {
  return null;
}
