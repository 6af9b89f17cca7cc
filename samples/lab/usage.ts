import type { ExplainedBean, Explanation, ExplanationNode } from 'haricot/explain';

/** What became of a bean, a decorator or the properties of a program that started. */
export interface Usage {
  /** Such as `App.users`. */
  name: string;
  used: boolean;
  /** Who uses it, or why nothing does. */
  note: string;
  /** Why a login with a password does not reach it, if it could hold users and does not. */
  bypassed?: string;
}

export const PRIMARY = '@Primary';
export const USER_PROPERTIES = 'security.user.*';

const DEFAULT_USER = 'UserDetailsServiceAutoConfiguration';
const HOLDS_USERS = ['AuthenticationProvider', 'UserDetailsService', 'AuthenticationManager'];

/** Reads from the managers and filters that were really built which of the app's declarations are part of them. */
export class Usages {
  private readonly own: ExplainedBean[];
  /** The beans behind the global manager, which checks every password. */
  private readonly inGlobalManager: ExplainedBean[];
  private readonly inSecurity: ExplainedBean[];

  constructor(private readonly explanation: Explanation) {
    const { beans, sections } = explanation;
    const beansIn = (nodes: readonly ExplanationNode[] = []): ExplainedBean[] =>
      nodes.flatMap(({ bean, children }) => [...(bean === undefined ? [] : [beans[bean]!]), ...beansIn(children)]);
    this.own = beans.filter(({ label, included }) => included && label.startsWith('App.'));
    this.inGlobalManager = beansIn(sections.find(({ id }) => id === 'authentication')?.nodes.slice(0, 1));
    this.inSecurity = beansIn(sections.flatMap(({ nodes }) => nodes));
  }

  ofBeans(): Usage[] {
    return this.own.flatMap((bean) => {
      const use = this.useOf(bean);
      const holdsUsers = HOLDS_USERS.some((type) => bean.types.includes(type));
      const bypassed = holdsUsers && !this.inGlobalManager.includes(bean) ? this.whyUnused(bean) : undefined;
      const note = use ? [use, bypassed && `It checks no password: ${bypassed}`] : [this.whyUnused(bean)];
      const usage = { name: bean.label, used: Boolean(use), note: note.filter(Boolean).join(' '), bypassed };
      return bean.primary ? [usage, this.ofPrimary(bean)] : [usage];
    });
  }

  ofUserProperties(): Usage {
    const bypassed = this.whyNoDefaultUser();
    return { name: USER_PROPERTIES, used: !bypassed, note: bypassed ?? `${DEFAULT_USER} reads them.`, bypassed };
  }

  whyNoDefaultUser(): string | undefined {
    const { beans } = this.explanation;
    const skipped = beans.find(({ label }) => label === DEFAULT_USER)?.skipped;
    if (!skipped) return undefined;
    const causes = labelsOf(skipped.because.map((id) => beans[id]!));
    return `${DEFAULT_USER} backed off because of ${causes}, so there is no default user.`;
  }

  private ofPrimary(bean: ExplainedBean): Usage {
    const rivals = this.rivalsOf(bean);
    const used = rivals.length > 0 && Boolean(this.useOf(bean));
    const whyNot = rivals.length > 0 ? `Nothing uses a ${bean.type}` : `${bean.label} is the only ${bean.type}`;
    const note = used
      ? `${bean.label} is chosen over ${labelsOf(rivals)}.`
      : `${whyNot}, so there is nothing to choose.`;
    return { name: PRIMARY, used, note };
  }

  private useOf(bean: ExplainedBean): string | undefined {
    if (this.inGlobalManager.includes(bean)) return 'The global manager checks passwords with it.';
    if (bean.types.includes('Routes')) return 'Express serves its routes.';
    if (this.inSecurity.includes(bean)) {
      return bean.types.includes('SecurityFilterChain') ? 'It filters requests.' : 'The login by link uses it.';
    }
    const consumers = this.consumersOf(bean).filter((each) => this.useOf(each));
    return consumers.length > 0 ? `It is injected into ${labelsOf(consumers)}.` : undefined;
  }

  private whyUnused(bean: ExplainedBean): string {
    if (bean.types.includes('PasswordEncoder')) {
      const consumers = labelsOf(this.consumersOf(bean));
      return (
        'Haricot gives it only to the provider that it creates for a user service bean, and it created none.' +
        (consumers && ` It is injected into ${consumers}, which nothing uses.`)
      );
    }
    const chosen = this.inGlobalManager.find(({ types }) => HOLDS_USERS.some((type) => types.includes(type)));
    if (chosen && bean.types.includes('AuthenticationManager')) {
      return `The global manager uses ${chosen.label}, and falls back to a manager bean only when it has no provider.`;
    }
    if (chosen?.types.includes('AuthenticationProvider')) {
      return `The global manager uses ${chosen.label}, because a provider bean comes before any user service.`;
    }
    if (chosen?.primary) return `The global manager uses ${chosen.label}, because that one is ${PRIMARY}.`;
    const rivals = labelsOf(this.rivalsOf(bean));
    return `${rivals} is a ${bean.type} too, and neither is ${PRIMARY}, so the global manager uses neither.`;
  }

  private consumersOf(bean: ExplainedBean): ExplainedBean[] {
    return this.own.filter(({ uses }) => uses.includes(bean.id));
  }

  private rivalsOf(bean: ExplainedBean): ExplainedBean[] {
    return this.own.filter((each) => each !== bean && each.types.includes(bean.type));
  }
}

function labelsOf(beans: readonly ExplainedBean[]): string {
  return new Intl.ListFormat('en').format(beans.map(({ label }) => label));
}
