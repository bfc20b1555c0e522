/** `*` and `?` are the only special characters, since register names hold brackets. `*` crosses dots. */
function matchesWhole(pattern: string, text: string): boolean {
  let p = 0;
  let star = -1;
  let resume = 0;
  for (let t = 0; t < text.length;) {
    if (pattern[p] === '*') {
      star = p++;
      resume = t;
    } else if (pattern[p] === '?' || pattern[p] === text[t]) {
      p++;
      t++;
    } else if (star < 0) {
      return false;
    } else {
      p = star + 1;
      t = ++resume;
    }
  }
  while (pattern[p] === '*') p++;
  return p === pattern.length;
}

export const isGlob = (pattern: string): boolean => /[*?]/.test(pattern);

/** Matches a dotted path, or any tail of it, in any letter case. */
export function pathMatcher(glob: string): (path: string) => boolean {
  const whole = glob.toLowerCase();
  const tail = `*.${whole}`;
  return (path) => {
    const text = path.toLowerCase();
    return matchesWhole(whole, text) || matchesWhole(tail, text);
  };
}
