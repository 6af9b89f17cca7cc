import ts from 'typescript';
import { membersOf, referencesIn, referencesOf } from './members.js';

/** The declarations that `addUnexportedTypes` has added. */
export const unexported = new WeakSet();

/**
 * Adds the package's types that an export mentions but no subpath exports, each to the first subpath that does so.
 * Apps still call their methods: `requestMatchers()` returns an `AuthorizedUrl`, which has `hasRole()`.
 */
export function addUnexportedTypes(context) {
  const [program] = context.programs;
  const checker = program.getTypeChecker();
  for (const module of context.project.children) {
    const scope = context.withScope(module);
    scope.setActiveProgram(program);
    const pending = new Set(module.children);
    for (const declaration of pending) {
      const references = [
        ...referencesIn(...(declaration.extendedTypes ?? [])),
        ...[declaration, ...membersOf(declaration)].flatMap(referencesOf),
      ];
      for (const { reflection, symbolId } of references) {
        if (reflection || !symbolId?.fileName || symbolId.fileName.includes('/node_modules/')) continue;
        const file = program.getSourceFile(symbolId.fileName);
        const symbol = checker.resolveName(symbolId.qualifiedName, file, ts.SymbolFlags.Type, true);
        if (!symbol || context.getReflectionFromSymbol(symbol)) continue;
        context.converter.convertSymbol(scope, symbol);
        for (const added of module.children.filter((child) => !pending.has(child))) {
          unexported.add(added);
          pending.add(added);
        }
      }
    }
  }
}
