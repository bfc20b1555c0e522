// PLACEHOLDER
export function BenchNotices() {
  return null;
}
