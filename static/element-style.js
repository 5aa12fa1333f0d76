// The element's own styles. `all: initial` stops what the host page would pass down by inheritance.

export const STYLE = `
:host { display: block; }
:host([hidden]), [hidden] { display: none; }
.frame { all: initial; display: block; box-sizing: border-box; min-height: 120px; padding: 14px; border: 1px solid var(--rule); border-radius: 6px;
  background: var(--paper); color: var(--ink); font: 14px/1.45 system-ui, sans-serif; font-variant-numeric: tabular-nums;
  --paper: #fffefb; --ink: #1d2127; --muted: #5b626c; --rule: #e7e4dd; --accent: #0b5c8f; --wrong: #b3261e; }
.frame[data-theme="dark"] { color-scheme: dark; --paper: #15181d; --ink: #e9e7e2; --muted: #a3aab4; --rule: #2b3038; --accent: #7cc0f0; --wrong: #ff9b91; }
p { margin: 0; }
a { flex: none; color: var(--accent); }
[role="alert"] { color: var(--wrong); }
.story { font-size: 15px; }
.title { font-weight: 600; }
.caution { color: var(--muted); font-size: 12px; }
ul { margin: 0; padding-left: 18px; font-size: 13px; }
.figure { position: relative; margin-bottom: 10px; overflow-x: auto; }
.figure > svg { display: block; max-width: 100%; height: auto; }
.figure:has(> table) { /* A shadow at the edge, which the table's end covers as it scrolls in. */
  background: linear-gradient(var(--paper) 0 0) right / 14px 100% no-repeat local, linear-gradient(to left, #80808080, #80808000) right / 14px 100% no-repeat; }
table { width: 100%; border-collapse: collapse; font-size: 12px; }
th, td { padding: 4px 5px; border-bottom: 1px solid var(--rule); text-align: left; white-space: nowrap; }
th { color: var(--muted); font-weight: 400; white-space: normal; vertical-align: bottom; }
.number { text-align: right; }
.key { width: 8px; height: 8px; margin-right: 6px; }
.crosshair { position: absolute; top: 48px; bottom: 26px; border-left: 1px solid var(--muted); pointer-events: none; }
pre { position: absolute; left: 8px; margin: 0; padding: 5px 8px; border: 1px solid var(--rule); background: var(--paper); font: 12px/1.45 system-ui, sans-serif; }
.flipped pre { right: 8px; left: auto; }
.sliders { display: flex; flex-wrap: wrap; gap: 6px 24px; font-size: 13px; }
label { display: grid; flex: 1 1 200px; }
output { font-weight: 600; }
input { accent-color: var(--accent); }
footer { display: flex; justify-content: space-between; gap: 12px; margin-top: 6px; color: var(--muted); font-size: 12px; }
`;
