export const STYLE = `
:root { color-scheme: light dark; --page: #fff; --ink: #1b2027; --soft: #59626e; --rule: #d5dae1; --tint: #eef2f7; --link: #0b57c2; }
@media screen and (prefers-color-scheme: dark) {
  :root { --page: #15181d; --ink: #e2e6ec; --soft: #9aa4b2; --rule: #343b46; --tint: #222832; --link: #86b6ff; }
}
* { box-sizing: border-box; }
body { display: flex; margin: 0; background: var(--page); color: var(--ink); font: 14px/1.45 system-ui, sans-serif; }
nav { position: sticky; top: 0; flex: 0 0 15rem; height: 100vh; padding: 1.5rem 1rem; overflow: auto; border-right: 1px solid var(--rule); }
nav a { display: block; padding: .1rem 0 .1rem .75rem; overflow-wrap: anywhere; }
nav strong a { margin-top: .5rem; padding-left: 0; }
main { flex: 1; min-width: 0; max-width: 70rem; padding: .5rem 2rem 4rem; }
a { color: var(--link); text-decoration: none; }
a:hover { text-decoration: underline; }
h2 { margin-top: 2.5rem; padding-bottom: .25rem; border-bottom: 2px solid var(--rule); }
h3 { margin: 2rem 0 0; }
h3, code, .bits { font-family: ui-monospace, Consolas, monospace; }
p { margin: .25rem 0 .5rem; }
article { content-visibility: auto; contain-intrinsic-size: auto 20rem; break-inside: avoid; }
table { width: 100%; margin: .5rem 0; border-collapse: collapse; }
th, td { padding: .25rem .75rem .25rem 0; border-bottom: 1px solid var(--rule); text-align: left; vertical-align: top; }
th, .note { color: var(--soft); font-weight: 400; }
td:last-child { width: 55%; overflow-wrap: anywhere; }
ul { margin: 0; padding: 0; list-style: none; }
.bits { table-layout: fixed; font-size: 11px; }
.bits th, .bits td { width: auto; padding: .15rem; border: 0; text-align: center; }
.bits td { height: 2rem; overflow: hidden; border: 1px solid var(--rule); text-overflow: ellipsis; vertical-align: middle; white-space: nowrap; }
.bits td[title] { background: var(--tint); }
@media print, (max-width: 50rem) { nav { display: none; } main { padding: 1rem; } article { content-visibility: visible; } }
`;
