import { resolve } from 'node:path';
import { builtInProperty } from './built-in-properties.js';
import { expandPlaceholders, placeholderNames } from './placeholders.js';
import { hasSpringPrefix, isVariableName, twinOf } from './property-names.js';
import type { PropertySource, PropertyValue } from './property-source.js';
import { invalidProperty } from './property-type.js';

/** Records which properties the app has read, so that unused ones can be reported. */
export class PropertyUsage {
  /** Each property that was looked up, even if another source overrode it. */
  readonly used = new Set<PropertyValue>();
  /** The prefixes of the `@ConfigurationProperties` classes, and the names of their fields. */
  readonly prefixes = new Set<string>();
  readonly names = new Set<string>();
  /** Names that are known to have no effect, with what to do instead. */
  readonly unsupported = new Map<string, string>();
  /** Warnings from loading, which happens before logging is set up. */
  warnings: readonly string[] = [];
}

/** A property's name and its aliases, and the only source to look in, if there is one. */
export interface Query {
  readonly names: readonly string[];
  readonly source?: PropertySource;
  /** Leaves out the `spring.` twins: `CONFIG_NAME` is not `spring.config.name`. */
  readonly exact?: boolean;
}

/** The app's properties, from all their sources. Names are relaxed: `remember-me.key` is also `REMEMBER_ME_KEY`. */
export class Environment {
  /** The profiles that were activated. The files of a later one override those of an earlier one. */
  readonly activeProfiles: readonly string[];
  /** The profiles that apply when none is active. */
  readonly defaultProfiles: readonly string[];
  /** The base for relative paths in properties: the `cwd` option of `run`, or else the working directory. */
  readonly cwd: string;
  readonly #sources: readonly PropertySource[];
  readonly #usage = new PropertyUsage();

  /** @internal The first source that has a property wins. */
  constructor(
    sources: readonly PropertySource[],
    active: readonly string[] = [],
    defaults: readonly string[] = [],
    cwd = '.',
  ) {
    this.#sources = sources;
    this.activeProfiles = active;
    this.defaultProfiles = defaults;
    this.cwd = resolve(cwd);
  }

  /** The text of a property, with its placeholders expanded. */
  getProperty(name: string): string | undefined {
    return this.find(name)?.value;
  }

  /** A property together with its origin. */
  find(name: string): PropertyValue | undefined {
    return this.search({ names: [name] }) ?? builtInProperty(name, this.cwd);
  }

  /** A list, written `a,b` or as `name[0]`, `name[1]`. It comes whole from one source, and is never merged. */
  findList(name: string): PropertyValue[] | undefined {
    return this.searchList({ names: [name] });
  }

  /** Whether any property's name continues this prefix, as those of a map's entries do. */
  hasPropertiesUnder(prefix: string): boolean {
    return this.places({ names: [prefix] }).some(({ source, name }) => [...source.below(name)].length > 0);
  }

  /** @internal A getter, so that printing an environment shows no value. */
  get usage(): PropertyUsage {
    return this.#usage;
  }

  /** @internal */
  get effectiveProfiles(): readonly string[] {
    return this.activeProfiles.length > 0 ? this.activeProfiles : this.defaultProfiles;
  }

  /** @internal */
  get sources(): readonly PropertySource[] {
    return this.#sources;
  }

  /** @internal Every source and name to look up, in order of precedence. */
  places({ names, source, exact }: Query): { source: PropertySource; name: string }[] {
    const twins = exact ? [] : names.flatMap((name) => twinOf(name) ?? []);
    const sources = source ? [source] : this.#sources.filter(({ values }) => values.length > 0);
    return [names, twins].flatMap((group) => sources.flatMap((source) => group.map((name) => ({ source, name }))));
  }

  /** @internal */
  search(query: Query): PropertyValue | undefined {
    const [found] = this.matches(query);
    return found && this.expand(found);
  }

  /** @internal The property in each source that has it, unexpanded. All of them count as used from now on. */
  matches(query: Query): PropertyValue[] {
    const found = this.places(query).flatMap(({ source, name }) => source.getAll(name));
    for (const property of found) this.#usage.used.add(property);
    return query.names.some(isVariableName) ? found : found.filter((each) => !feedsTwin(each, found));
  }

  /** @internal */
  searchList(query: Query): PropertyValue[] | undefined {
    const [list] = this.lists(query);
    if (list?.whole) return splitList(this.expand(list.whole));
    return list?.items.map((name) => {
      const item = this.search({ names: [name], source: list.source });
      if (!item) throw invalidProperty(list.source.below(name)[0]!.property, 'a plain item', 'Write one value there.');
      return item;
    });
  }

  /** @internal The list in each source that has it: as one text, or as the names of its items. */
  lists(query: Query): { source: PropertySource; whole?: PropertyValue; items: string[] }[] {
    const matches = this.matches(query);
    const lists = this.places(query)
      .map(({ source, name }) => ({
        source,
        name,
        whole: source.getAll(name).find((each) => matches.includes(each)),
        items: source.itemNames(name),
      }))
      .filter(({ whole, items }) => whole || items.length > 0);
    for (const { source, name } of lists.slice(1)) {
      for (const { property } of source.below(name)) this.#usage.used.add(property);
    }
    return lists;
  }

  /**
   * @internal `isCode` marks a `@Value` expression, where an upper-case name may match any property, not only
   * variables.
   */
  expand(property: PropertyValue, isCode = false): PropertyValue {
    const value = expandPlaceholders(property, (name, holder) => {
      // In `dbUrl: ${db_url:none}`, another spelling of the holder's name does not mean the holder.
      const found = this.matches({ names: [name] }).filter((each) => each.name !== holder.name || name === holder.name);
      if (!isVariableName(name) || (isCode && holder === property)) return found[0] ?? builtInProperty(name, this.cwd);
      // In `db.url: ${DB_URL}`, the placeholder means the environment variable, not the property itself.
      return found.find((each) => isVariableName(each.name));
    });
    return { ...property, value };
  }
}

/** In `spring.session.timeout: ${SESSION_TIMEOUT}m`, the variable is a part of the value, and does not override it. */
function feedsTwin({ name }: PropertyValue, spellings: readonly PropertyValue[]): boolean {
  if (!isVariableName(name)) return false;
  return spellings.some(
    (other) => hasSpringPrefix(other.name) !== hasSpringPrefix(name) && placeholderNames(other.value).includes(name),
  );
}

/** The items of `a, b`. */
export function splitList(whole: PropertyValue): PropertyValue[] {
  return whole.value
    .split(',')
    .map((item) => ({ ...whole, value: item.trim() }))
    .filter(({ value }) => value !== '');
}
