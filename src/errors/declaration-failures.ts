import { HaricotError } from './haricot-error.js';
import { describeSite, type Site } from './source-location.js';

const WHY_ERASED =
  'An interface, a type-only import, a promise or a missing annotation leaves no type at run time,\n' +
  'and esbuild, tsx and standard decorators record no types at all.';

function recordedAs(type: unknown): string {
  return typeof type === 'function' ? `was erased to ${type.name || 'a function'}` : 'is not known at run time';
}

export function erasedBeanType(site: Site, type: unknown): HaricotError {
  return new HaricotError('ERASED_TYPE', `the type of the bean ${site.label} ${recordedAs(type)}`, {
    details: [['Declared at', `${describeSite(site)}, return type`]],
    action: `${WHY_ERASED}\nName a class, or a token<T>('Name'), on the method: @Bean(TheType)`,
  });
}

export function erasedParameter(site: Site, index: number, count: number, type: unknown): HaricotError {
  const list = Array.from({ length: count }, (_, each) => `TypeOfParameter${each + 1}`).join(', ');
  return new HaricotError('ERASED_TYPE', `the type of parameter ${index + 1} of ${site.label} ${recordedAs(type)}`, {
    details: [['Declared at', `${describeSite(site)}, parameter ${index + 1}`]],
    action: `${WHY_ERASED}\nAdd a class or a token for each parameter to the decorator's options: { inject: [${list}] }`,
  });
}

export function undefinedType(site: Site | undefined, what: string): HaricotError {
  return new HaricotError(
    'UNDEFINED_TYPE',
    `${what}${site ? ` of ${site.label}` : ''} is undefined, or is not a class`,
    {
      details: site && [['Declared at', describeSite(site)]],
      action:
        'The usual cause is an import cycle: two files import each other, and one class does not exist yet.\n' +
        'Move the class to a file of its own or, for a parameter, write inject: [lazy(() => TheType)].',
    },
  );
}

export function erasedField(site: Site, type: unknown): HaricotError {
  return new HaricotError('ERASED_TYPE', `the type of the field ${site.label} ${recordedAs(type)}`, {
    action: `${WHY_ERASED}\nName one class or token on the field: @Autowired(TheType). In an import cycle, use lazy(() => TheType).`,
  });
}

export function missingMember(label: string): HaricotError {
  return new HaricotError('INVALID_DECLARATION', `${label} is @Autowired, and there is no such method or field`, {
    action: 'Correct the name in the call of decorate, or declare the field in the class.',
  });
}
