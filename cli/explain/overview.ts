import type { ExplainedBean } from 'haricot/explain';
import type { Wording } from './wording.js';

/** The whole app on one screen. It starts with what the app's own beans have changed. */
export function overview(wording: Wording): string {
  const { terminal, explanation } = wording;
  const { beans, sections, log } = explanation;
  const skipped = beans.filter((bean) => bean.skipped && bean.skipped.with === undefined);
  const isAppBean = (id: number): boolean => beans[id]!.origin === 'app';
  const backedOff = skipped.filter((bean) => !isAppBean(bean.id) && bean.skipped!.because.some(isAppBean));
  const others = skipped.filter((bean) => !backedOff.includes(bean) && !isAppBean(bean.id));
  const count = beans.filter(({ included }) => included).length;
  const own = beans.filter(({ id, included }) => included && isAppBean(id)).length;
  const warnings = log.filter((line) => /^(WARN|ERROR) /.test(line));

  return terminal.page(
    wording.failure(),
    terminal.block(
      'Backed off for your beans',
      backedOff.flatMap((bean) => withReason(bean, wording)),
    ),
    terminal.block(
      'Your beans that were skipped',
      skipped.filter(({ id }) => isAppBean(id)).flatMap((bean) => withReason(bean, wording)),
    ),
    terminal.block('Auto-configured', [
      ...autoConfigured(wording),
      ...listed(
        'Not applied',
        others.map(({ label }) => label),
        wording,
      ),
    ]),
    ...sections.map(({ title, nodes }) => terminal.block(title, terminal.tree(wording.trees(nodes)))),
    terminal.block(
      'Warnings',
      warnings.flatMap((line) => wording.sentence(line.replace(/^\w+ \[.*?\] /, ''))),
    ),
    [
      terminal.paint(
        'dim',
        `${count} beans, ${own} of them yours. Ask why with a NAME, how with --steps, what if with --without BEAN.`,
      ),
    ],
  );
}

function withReason(bean: ExplainedBean, wording: Wording): string[] {
  return hanging(`${wording.bean(bean)}:`, wording.whySkipped(bean), wording);
}

function autoConfigured(wording: Wording): string[] {
  const beans = wording.explanation.beans.filter(({ origin, included }) => origin === 'auto-configuration' && included);
  return beans.flatMap((configuration) => {
    const names = beans.filter(({ declaredIn }) => declaredIn === configuration.id).map(({ name }) => name);
    return listed(configuration.label, names, wording);
  });
}

function listed(head: string, names: readonly string[], wording: Wording): string[] {
  const { terminal } = wording;
  const items = names.map((name, at) => terminal.paint('dim', at < names.length - 1 ? `${name},` : name));
  return items.length > 0 ? hanging(terminal.plain(`${head}:`), items, wording) : [];
}

function hanging(head: string, items: readonly string[], { terminal }: Wording): string[] {
  return terminal.flow([head, ...items], ' ', 4).map((line, index) => (index > 0 ? `  ${line}` : line));
}
