/** An object that a filter or a provider works with, such as its user service. */
export interface DescribedPart {
  /** What it is for, such as `user service`. */
  readonly role: string;
  readonly object: object;
  /** The name to show for a plain object, such as `UserDetailsService`. */
  readonly contract: string;
}

/** What a filter, a provider or a manager tells `haricot explain`, `routes` and `trace` of itself. It holds no secret. */
export interface SelfDescription {
  /** Each is shown with its bean, and with its own description if it has one. */
  readonly parts?: readonly DescribedPart[];
  /** One line for each setting that a reader would look for, such as a rule or a limit. */
  readonly settings?: readonly string[];
  /** The requests that a filter responds to itself, such as `POST /login`. */
  readonly endpoints?: readonly string[];
  /** For a login filter: the form fields to which `trace` sends a name and a password or code. */
  readonly loginFields?: { readonly username: string; readonly password: string };
}

/** Filters, providers and managers may describe themselves. */
export interface Describable {
  describe?(): SelfDescription;
}
