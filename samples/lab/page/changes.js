/** An app that failed has none of these, and to mark them all would hide what did change. */
const NEED_A_START = ['managers', 'prototypes', 'filters', 'usage'];

/** The files and panels of a view, with what differs from the view that the page showed before marked. */
export function withChanges(view, before = view) {
  const files = Object.entries(view.files).map(([name, text]) => {
    const rows = markChanges(linesOf(before.files[name]), linesOf(text));
    return { name, text, rows: rows.filter(({ change }) => change !== 'removed') };
  });
  const panels = Object.entries(view.panels).map(([id, rows]) => {
    const comparable = !(NEED_A_START.includes(id) && (view.failure || before.failure));
    const marked = comparable ? markChanges(before.panels[id], rows) : rows;
    return [id, marked.filter(({ minor, change }) => change || !minor)];
  });
  return { files, panels: Object.fromEntries(panels) };
}

export function linesOf(file) {
  const lines = file?.trimEnd().split('\n') ?? [];
  return lines.map((text) => ({ text }));
}

/**
 * The rows of `after` with additions marked, plus the rows removed from `before`, in their old positions.
 * It compares lines, so the filters that two different chains share stay unmarked.
 */
export function markChanges(before, after) {
  const [old, now] = [before.map(keyOf), after.map(keyOf)];
  // common[i][j] is the length of the longest sequence that old from i and now from j share.
  const common = Array.from({ length: old.length + 1 }, () => new Array(now.length + 1).fill(0));
  for (let i = old.length - 1; i >= 0; i--) {
    for (let j = now.length - 1; j >= 0; j--) {
      common[i][j] = old[i] === now[j] ? common[i + 1][j + 1] + 1 : Math.max(common[i + 1][j], common[i][j + 1]);
    }
  }

  const rows = [];
  for (let i = 0, j = 0; i < old.length || j < now.length;) {
    if (old[i] === now[j]) {
      rows.push(after[j++]);
      i++;
    } else if (i < old.length && common[i + 1][j] === common[i][j]) rows.push({ ...before[i++], change: 'removed' });
    else rows.push({ ...after[j++], change: 'added' });
  }
  return rows;
}

/** A bean that moved to another line has not changed, and every start generates another password. */
function keyOf({ tag, text, bean, note, depth }) {
  return JSON.stringify([tag, text, bean, note, depth]).replace(/(?<=app\.ts):\d+|(?<=security password: )[\w-]+/g, '');
}
