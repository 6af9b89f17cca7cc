/** Error fields in which drivers repeat the statement's values, or the rejected row. */
const FIELDS_WITH_VALUES = ['sql', 'sqlMessage', 'detail', 'where', 'internalQuery'];

/** MySQL truncates long values, so they are matched by their position in the message. */
const MYSQL_QUOTES = /(?<=Duplicate entry |value: | near )'.*'(?= for | at line |$)/s;

/** Removes a failed query's values, which may be hashes or session ids, from its error. The SQL is kept. */
export function hideValues(error: Error, { bindings }: { bindings?: unknown }): void {
  const values = (Array.isArray(bindings) ? bindings : []).filter((value) => typeof value === 'string');
  const frames = error.stack?.split('\n').filter((line) => line.startsWith('    at ')) ?? [];
  error.message = values.reduce(
    (message, value) => message.replaceAll(`'${value}'`, '?').replaceAll(`: "${value}"`, ': ?'),
    error.message.replace(MYSQL_QUOTES, '?'),
  );
  error.stack = [`${error.name}: ${error.message}`, ...frames].join('\n');
  for (const field of FIELDS_WITH_VALUES) Reflect.deleteProperty(error, field);
}
