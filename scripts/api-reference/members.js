import { makeRecursiveVisitor, ReflectionKind } from 'typedoc';

/** Members under a symbol are brands and Node's inspection hook, except the one behind `await using`. */
const isHidden = ({ name, flags, comment }) =>
  flags.isPrivate || comment?.hasModifier('@internal') || /^\[(?!asyncDispose)/.test(name);

/** The call, construct and accessor signatures of a declaration, or else the declaration itself. */
export function formsOf(declaration) {
  const signatures = declaration.getNonIndexSignatures();
  return (signatures.length > 0 ? signatures : [declaration]).filter((form) => !isHidden(form));
}

/** The members that a class, an interface or an object type adds. An override counts only if it has its own comment. */
export function membersOf(declaration) {
  return (declaration.children ?? []).filter((member) => {
    const forms = formsOf(member);
    if (isHidden(member) || member.flags.isInherited || member.flags.isExternal || forms.length === 0) return false;
    const hasComment = [member, ...forms].some(({ comment }) => comment && !comment.inheritedFromParentDeclaration);
    if (member.kindOf(ReflectionKind.Constructor))
      return !forms[0].inheritedFrom && (hasComment || forms.some((form) => form.parameters?.length));
    return hasComment || !(member.overwrites || (member.implementationOf && member.kindOf(ReflectionKind.Method)));
  });
}

/** The names of the public methods that `membersOf` leaves to a base type, by the type that describes them. */
export function inheritedMethodsOf(declaration) {
  const own = membersOf(declaration);
  const byBase = new Map();
  for (const method of declaration.getChildrenByKind(ReflectionKind.Method)) {
    if (own.includes(method) || method.flags.isProtected) continue;
    let origin = method;
    do origin = (origin.inheritedFrom ?? origin.overwrites ?? origin.implementationOf)?.reflection;
    while (origin && !membersOf(origin.parent).includes(origin));
    if (origin) byBase.set(origin.parent, [...(byBase.get(origin.parent) ?? []), method.name]);
  }
  return byBase;
}

/** The named types in some types, at any depth. */
export function referencesIn(...types) {
  const references = [];
  const visitor = makeRecursiveVisitor({
    reference: (type) => void (type.refersToTypeParameter || references.push(type)),
    reflection: ({ declaration }) =>
      void references.push(...[declaration, ...membersOf(declaration)].flatMap(referencesOf)),
  });
  for (const type of types) type?.visit(visitor);
  return references;
}

/** The named types in a declaration's own signatures, without those of its members. */
export function referencesOf(declaration) {
  return [...formsOf(declaration), ...(declaration.indexSignatures ?? [])].flatMap((form) =>
    referencesIn(...(form.parameters ?? []).map(({ type }) => type), form.type),
  );
}
