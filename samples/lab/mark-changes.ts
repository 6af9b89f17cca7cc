/** A line of one of the page's panels. */
export interface Row {
  text: string;
  /** A word before the text, such as a log level. */
  tag?: string;
  /** The bean that it stands for, such as `App.users`. */
  bean?: string;
  note?: string;
  depth?: number;
  change?: 'added' | 'removed';
}

/**
 * The rows of `after` with additions marked, plus the rows removed from `before`, in their old positions.
 * It compares lines, unlike `compare`, so the filters that two different chains share stay unmarked.
 */
export function markChanges(before: readonly Row[], after: readonly Row[]): Row[] {
  const [old, now] = [before.map(keyOf), after.map(keyOf)];
  // common[i][j] is the length of the longest sequence that old from i and now from j share.
  const common = Array.from({ length: old.length + 1 }, () => new Array<number>(now.length + 1).fill(0));
  for (let i = old.length - 1; i >= 0; i--) {
    for (let j = now.length - 1; j >= 0; j--) {
      common[i]![j] = old[i] === now[j] ? common[i + 1]![j + 1]! + 1 : Math.max(common[i + 1]![j]!, common[i]![j + 1]!);
    }
  }

  const rows: Row[] = [];
  for (let i = 0, j = 0; i < old.length || j < now.length;) {
    if (old[i] === now[j]) {
      rows.push(after[j++]!);
      i++;
    } else if (i < old.length && common[i + 1]![j] === common[i]![j]) rows.push({ ...before[i++]!, change: 'removed' });
    else rows.push({ ...after[j++]!, change: 'added' });
  }
  return rows;
}

/** A bean that moved to another line has not changed, and every start generates another password. */
function keyOf({ tag, text, bean, note, depth }: Row): string {
  return JSON.stringify([tag, text, bean, note, depth]).replace(/(?<=app\.ts):\d+|(?<=security password: )[\w-]+/g, '');
}
