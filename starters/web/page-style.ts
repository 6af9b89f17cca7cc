/** The one style sheet of the generated pages. Their markup reads well without it, as a proxy's CSP may block it. */
export const PAGE_STYLE = `
:root {
  color-scheme: light dark;
  --page: #f2f5ef; --card: #fff; --field: #fff; --text: #1a231c; --muted: #526055; --line: #dde4d9; --edge: #7f8d82;
  --accent: #23703c; --accent-hover: #1a5a2f; --on-accent: #fff;
  --error: #96231b; --error-fill: #fdeeec; --notice: #1a5a2f; --notice-fill: #e8f5ea;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0f1511; --card: #19211b; --field: #111813; --text: #e8eee8; --muted: #a3b1a6; --line: #2b372e; --edge: #6c7c70;
    --accent: #7bd191; --accent-hover: #98e0aa; --on-accent: #0b2112;
    --error: #ffb7af; --error-fill: #3a1d1a; --notice: #a8e5b7; --notice-fill: #1b3523;
  }
}
* { box-sizing: border-box; }
body {
  display: grid; place-items: center; min-height: 100vh; min-height: 100dvh; margin: 0; padding: 1rem;
  background: var(--page); color: var(--text); font: 1rem/1.5 system-ui, -apple-system, "Segoe UI", Roboto, sans-serif;
}
main {
  width: 100%; max-width: 24rem; padding: clamp(1.5rem, 7vw, 2.25rem); overflow-wrap: anywhere;
  background: var(--card); border: 1px solid var(--line); border-radius: 1rem;
  box-shadow: 0 1px 2px #0000000d, 0 1rem 2.5rem -1rem #00000026;
}
.mark { display: block; padding: 0.625rem; color: var(--accent); background: var(--notice-fill); border-radius: 0.75rem; }
h1 { margin: 1rem 0 1.25rem; font-size: 1.5rem; line-height: 1.25; letter-spacing: -0.015em; }
p { margin: 0 0 1rem; }
h1 + p:not([role]) { margin-top: -0.75rem; color: var(--muted); }
[role="alert"], [role="status"] { padding: 0.625rem 0.875rem; font-size: 0.9375rem; border-radius: 0.5rem; }
[role="alert"] { color: var(--error); background: var(--error-fill); }
[role="status"] { color: var(--notice); background: var(--notice-fill); }
label { font-size: 0.9375rem; font-weight: 600; }
input, button { font: inherit; }
.field input, button, .button { width: 100%; min-height: 2.75rem; padding: 0.5rem 0.75rem; border-radius: 0.5rem; }
.field input { margin-top: 0.25rem; color: inherit; background: var(--field); border: 1px solid var(--edge); }
.choice { display: flex; align-items: center; gap: 0.5rem; }
.choice input { width: 1.125rem; height: 1.125rem; margin: 0; accent-color: var(--accent); }
.choice label { font-weight: 400; }
button, .button {
  margin-top: 0.5rem; font-weight: 600; cursor: pointer;
  color: var(--on-accent); background: var(--accent); border: 1px solid transparent;
}
button:hover, .button:hover { background: var(--accent-hover); }
.button { display: flex; align-items: center; justify-content: center; gap: 0.5rem; text-align: center; text-decoration: none; }
.secondary { color: var(--text); background: transparent; border-color: var(--edge); }
.secondary:hover { background: var(--notice-fill); }
a { color: var(--accent); text-underline-offset: 0.15em; }
h2 { margin: 1.5rem 0 0.5rem; font-size: 1.125rem; }
.separator { display: flex; align-items: center; gap: 0.75rem; margin: 1.25rem 0 0.75rem; font-size: 0.875rem; color: var(--muted); }
.separator::before, .separator::after { content: ""; flex: 1; border-top: 1px solid var(--line); }
footer {
  display: flex; flex-wrap: wrap; justify-content: center; gap: 0.5rem 1.25rem; margin-top: 1.5rem;
  font-size: 0.9375rem; color: var(--muted);
}
footer p { margin: 0; }
ul, ol { margin: 0 0 1rem; padding-left: 1.25rem; }
.list { padding: 0; list-style: none; }
.list li { display: flex; align-items: center; justify-content: space-between; gap: 0.75rem; padding: 0.625rem 0; border-bottom: 1px solid var(--line); }
.list form { flex: none; }
.list button { width: auto; margin: 0; }
img { display: block; max-width: 100%; height: auto; margin: 0 auto 1rem; border-radius: 0.5rem; }
.button img { margin: 0; border-radius: 0; }
small { display: block; font-size: 0.875rem; color: var(--muted); }
code { font: 0.9375em ui-monospace, Menlo, Consolas, monospace; }
[hidden] { display: none !important; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
.field input:focus-visible { outline-offset: -1px; }
`;
