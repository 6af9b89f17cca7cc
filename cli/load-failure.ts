import { HaricotError } from 'haricot';

const NEEDS_TSX =
  'Node only strips types. For decorators, enums, or imports that do not name the .ts file, run ' +
  '`npm install --save-dev tsx`. Otherwise fix the cause.';

/** What an entry file threw while it was imported, with the fix for that kind of error. */
export function loadFailure(entry: string, cause: unknown, lacksTsx: boolean): HaricotError {
  if (cause instanceof HaricotError) return cause;
  return new HaricotError('INVALID_ENTRY', `${entry} could not be loaded`, {
    details: [['Cause', String(cause)]],
    action: fixFor(cause, lacksTsx),
    cause,
  });
}

function fixFor(error: unknown, lacksTsx: boolean): string {
  const { code, name, message = '' } = Object(error) as Partial<NodeJS.ErrnoException>;
  const isMissing = /MODULE_NOT_FOUND$/.test(String(code));
  if (lacksTsx && (name === 'SyntaxError' || isMissing || /^ERR_UNSUPPORTED_/.test(String(code)))) return NEEDS_TSX;

  const early = /^Cannot access '(.+)' before initialization/.exec(message)?.[1];
  if (early) {
    return (
      `${early} is used before its declaration has run. The usual cause is an import cycle: two files import each other.\n` +
      `To inject it, write inject: [lazy(() => ${early})], and give the parameter a type that is not a class,\n` +
      `such as Pick<${early}, 'method'>. Otherwise move what both files need to a third, or declare it before its use.`
    );
  }
  if (isMissing) return 'Correct the path in the import, or install the package with npm.';
  if (/does not provide an export|^Named export/.test(message)) {
    return 'Correct the name in the import, or export it. For a type, write `import type`.';
  }
  if (name === 'TransformError' || (name === 'SyntaxError' && !/\bJSON\b/.test(message))) return 'Correct the syntax.';
  return 'Fix the cause. It was thrown by the code of that file, or of one that it imports.';
}
