/** `lists.flat()`, which V8 makes far slower than this. It counts on the path of every access. */
export function joinLists<T>(lists: readonly (readonly T[])[]): readonly T[] {
  if (lists.length === 1) return lists[0] ?? [];
  const all: T[] = [];
  for (const list of lists) for (const item of list) all.push(item);
  return all;
}
