import type { Describable, SelfDescription } from '../core/self-description.js';

/** What an object says of itself. An app's class may have a `describe` with another purpose, which is passed over. */
export function descriptionOf(object: object): SelfDescription {
  const subject = object as Describable;
  if (typeof subject.describe !== 'function' || subject.describe.length > 0) return {};
  try {
    const description: unknown = subject.describe();
    if (description instanceof Promise) {
      description.catch(() => {});
      return { settings: ['describe() returned a promise, and must return the description itself'] };
    }
    const { parts, settings, endpoints, loginFields } = Object(description) as SelfDescription;
    return {
      // An optional part may be unset.
      parts: listOf(parts).filter((part) => part?.object),
      settings: listOf(settings).filter(isText),
      endpoints: listOf(endpoints).filter(isText),
      loginFields,
    };
  } catch (error) {
    // Not the message, which may hold a secret.
    return { settings: [`describe() threw ${error instanceof Error ? error.name : 'an error'}`] };
  }
}

/** The methods and the path pattern of an endpoint such as `GET|POST /logout`. Nothing for one that names no path. */
export function parseEndpoint(endpoint: string): { methods: string[] | undefined; path: string }[] {
  return endpoint.split(', ').flatMap((alternative) => {
    const [, methods, path] = /^(?:([A-Z|]+) )?(\/[^\\^]*)$/.exec(alternative) ?? [];
    return path ? { methods: methods?.split('|'), path } : [];
  });
}

function listOf<T>(list: readonly T[] | undefined): readonly T[] {
  return Array.isArray(list) ? (list as T[]) : [];
}

function isText(value: unknown): boolean {
  return typeof value === 'string';
}
