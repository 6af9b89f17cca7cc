import { ReflectionKind } from 'typedoc';
import { formsOf, membersOf } from './members.js';

const LITERAL = /^(true|false|[\d_]+|'.*')$/;

/** A type as TypeScript writes it. TypeDoc's own `toString` loses methods, and rest and optional parameters. */
function typeText(type) {
  const operand = (each) =>
    /^(union|conditional)$/.test(each.type) || isFunction(each) ? `(${typeText(each)})` : typeText(each);
  switch (type.type) {
    case 'union':
      return type.types.map(operand).join(' | ');
    case 'intersection':
      return type.types.map(operand).join(' & ');
    case 'array':
      return `${operand(type.elementType)}[]`;
    case 'typeOperator':
      return `${type.operator} ${operand(type.target)}`;
    case 'reference':
      // The compiler fills in the default type arguments of Express's types.
      if (type.package?.startsWith('@types/express')) return type.name;
      return type.name + (type.typeArguments?.length ? `<${type.typeArguments.map(typeText).join(', ')}>` : '');
    case 'reflection':
      return isFunction(type) ? arrowText(type.declaration.signatures[0]) : objectText(type.declaration);
    default:
      return String(type).replaceAll('"', "'");
  }
}

const isFunction = ({ declaration }) => declaration?.signatures?.length === 1 && !declaration.children;

function arrowText(form) {
  const prefix = form.kindOf(ReflectionKind.ConstructorSignature) ? `${modifiers(form)}new ` : '';
  return `${prefix}${typeParameters(form)}(${parametersOf(form)}) => ${typeText(form.type)}`;
}

function objectText(declaration) {
  const forms = [
    ...(declaration.signatures ?? []),
    ...(declaration.indexSignatures ?? []),
    ...membersOf(declaration).flatMap(formsOf),
  ];
  return forms.length > 0 ? `{ ${forms.map(signatureOf).join('; ')} }` : '{}';
}

function typeParameters({ typeParameters }) {
  const texts = (typeParameters ?? []).map(({ name, type }) => (type ? `${name} extends ${typeText(type)}` : name));
  return texts.length > 0 ? `<${texts.join(', ')}>` : '';
}

function parameter({ name, flags, type, defaultValue }) {
  const label = `${flags.isRest ? '...' : ''}${name === '__namedParameters' ? '{ … }' : name.replace(/^_/, '')}`;
  if (LITERAL.test(defaultValue)) return `${label}: ${typeText(type)} = ${defaultValue}`;
  return `${label}${flags.isOptional || defaultValue ? '?' : ''}: ${typeText(type)}`;
}

const parametersOf = ({ parameters = [] }) =>
  parameters
    .filter(({ name }) => name !== 'this')
    .map(parameter)
    .join(', ');

const modifiers = ({ flags }) =>
  [flags.isProtected && 'protected ', flags.isStatic && 'static ', flags.isAbstract && 'abstract ']
    .filter(Boolean)
    .join('');

/** One line of TypeScript for a signature, a property, a constant or a type alias. */
export function signatureOf(form) {
  const parameters = parametersOf(form);
  const owner = form.isSignature() ? form.parent : form;
  const isAnonymous = form.isSignature() && owner.kindOf(ReflectionKind.TypeLiteral | ReflectionKind.Interface);
  const name =
    modifiers(owner) + (isAnonymous ? '' : owner.name.replace(/^\[/, '[Symbol.')) + (owner.flags.isOptional ? '?' : '');
  switch (form.kind) {
    case ReflectionKind.ConstructorSignature:
      return `${modifiers(owner)}new ${form.name}(${parameters})`;
    case ReflectionKind.CallSignature:
      return `${name}${typeParameters(form)}(${parameters}): ${typeText(form.type)}`;
    case ReflectionKind.IndexSignature:
      return `[${parameters}]: ${typeText(form.type)}`;
    case ReflectionKind.SetSignature:
      return `set ${name}(${parameters})`;
    case ReflectionKind.TypeAlias:
      return `type ${name}${typeParameters(form)} = ${typeText(form.type)}`;
    default: {
      const isReadonly = owner.flags.isReadonly || (owner.getSignature && !owner.setSignature);
      const type = typeText(form.type);
      const value = LITERAL.test(form.defaultValue) && form.type.type !== 'literal';
      return `${isReadonly ? 'readonly ' : ''}${name}: ${type}${value ? ` = ${form.defaultValue}` : ''}`;
    }
  }
}

/** What kind of thing a declaration is, such as `abstract class` or `interface<T>`. */
export function kindOf(declaration) {
  const kind = { [ReflectionKind.Variable]: 'constant', [ReflectionKind.TypeAlias]: 'type' }[declaration.kind];
  return modifiers(declaration) + (kind ?? ReflectionKind[declaration.kind].toLowerCase());
}

/** A class or an interface by its name and type parameters, if it has any. */
export const genericNameOf = (declaration) =>
  declaration.typeParameters?.length ? declaration.name + typeParameters(declaration) : undefined;
