import type { PropertyValue } from './property-source.js';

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
