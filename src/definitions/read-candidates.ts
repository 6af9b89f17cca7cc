import type { Class } from '../annotations/bean-type.js';
import { withInherited } from '../annotations/declarations.js';
import { DefinedBean, type Source, type Starter } from '../annotations/source.js';
import { undefinedType } from '../errors/declaration-failures.js';
import { isAutoConfiguration } from './auto-configurations.js';
import type { BeanDefinition } from './bean-definition.js';
import { classDefinition, functionDefinition, methodDefinition } from './read-definition.js';

/** A definition that becomes a bean if one of its parents does and its conditions match. */
export interface Candidate {
  readonly definition: BeanDefinition;
  /** The class or defined bean that it was read from. */
  readonly source: Source;
  /** The class that declares it, or the classes that import it. `undefined` stands for the app itself. */
  readonly parents: (Candidate | undefined)[];
  /** Its place among the `@Bean` methods of its class, from 1; 0 for a class. */
  readonly position: number;
}

/** An auto-configuration or starter that was imported, and is read after the app's own classes. */
export interface DeferredImport {
  readonly source: Class | Starter;
  readonly importer: Candidate | undefined;
}

/** Is told of each class or defined bean, with its `@Bean` methods, once it has been read. */
export interface ReadObserver {
  read(candidate: Candidate, methods: readonly Candidate[]): void;
}

/**
 * Reads sources and all that they import, except those in `done`. As in Spring, what a class imports comes before the
 * class and its own beans. An auto-configuration is deferred, unless it is the one to be read.
 */
export function readCandidates(
  sources: readonly Source[],
  done: ReadonlySet<Source>,
  autoConfiguration: Class | undefined,
  observer: ReadObserver | undefined,
): { candidates: Candidate[]; deferred: DeferredImport[] } {
  const candidates: Candidate[] = [];
  const deferred: DeferredImport[] = [];
  const seen = new Map<Source, Candidate>();
  // An explicit stack, so that a chain of imports may have any depth.
  const stack: { importer?: Candidate; imports: Iterator<Source, undefined> }[] = [{ imports: sources.values() }];

  while (stack.length > 0) {
    const { importer, imports } = stack.at(-1)!;
    const { done: isComplete, value: source } = imports.next();
    if (isComplete) {
      stack.pop();
      if (!importer) continue;
      const methods = beanMethodsOf(importer);
      candidates.push(importer, ...methods);
      observer?.read(importer, methods);
    } else if (isAutoConfiguration(source) && source !== autoConfiguration) {
      deferred.push({ source, importer });
    } else if (seen.has(source)) {
      seen.get(source)!.parents.push(importer);
    } else if (!done.has(source)) {
      const candidate = { definition: definitionOf(source, importer), source, parents: [importer], position: 0 };
      const imported = typeof source === 'function' ? withInherited(source).imports : undefined;
      seen.set(source, candidate);
      stack.push({ importer: candidate, imports: (imported ?? []).values() });
    }
  }
  return { candidates, deferred };
}

function definitionOf(source: Source, importer: Candidate | undefined): BeanDefinition {
  if (typeof source === 'function') return classDefinition(source);
  if (source instanceof DefinedBean) return functionDefinition(source);
  throw undefinedType(importer?.definition, importer ? 'an entry in @Import' : 'what was passed to run');
}

function beanMethodsOf(configuration: Candidate): Candidate[] {
  const { source } = configuration;
  if (typeof source !== 'function') return [];
  const { members, statics } = withInherited(source);
  const methods: Candidate[] = [];
  for (const declarations of [members, statics]) {
    for (const [key, member] of declarations ?? []) {
      if (member.role !== 'bean') continue;
      const definition = methodDefinition(configuration.definition, key, member, declarations === statics);
      methods.push({ definition, source, parents: [configuration], position: methods.length + 1 });
    }
  }
  return methods;
}
