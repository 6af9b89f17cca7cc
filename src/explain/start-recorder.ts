import type { Class } from '../annotations/bean-type.js';
import type { Creation, Result } from '../beans/bean-creator.js';
import type { ConditionEvaluation } from '../conditions/condition-report.js';
import { ApplicationContext } from '../context/application-context.js';
import { ApplicationEventPublisher } from '../context/events.js';
import type { StartObserver, StepSource } from '../context/step-recorder.js';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import type { Candidate } from '../definitions/read-candidates.js';
import { CallSite } from '../errors/call-site.js';
import { HaricotError } from '../errors/haricot-error.js';
import { Environment } from '../properties/environment.js';

/** A step as it is recorded, before its line is looked up. */
export interface RecordedStep {
  readonly phase: string;
  readonly text: string;
  readonly source?: StepSource;
  readonly parent?: RecordedStep;
  readonly definition?: BeanDefinition;
  /** Whether the step is the creation of `definition`. */
  readonly isCreation?: boolean;
}

/** The beans that every context has, which nobody declared. */
const BUILT_IN: readonly unknown[] = [ApplicationContext, Environment, ApplicationEventPublisher];

/** Records each step of a start as a sentence, at the moment when it happens. */
export class StartRecorder implements StartObserver {
  readonly steps: RecordedStep[] = [];
  /** The step that tells of the error that ended the start. */
  failure: RecordedStep | undefined;
  /** The steps that have begun and not ended. Beans may be created side by side, so each has a stack of its own. */
  private readonly stacks = new Map<Creation | undefined, RecordedStep[]>([[undefined, []]]);
  private readonly names = new Map<unknown, string>();
  private readonly prototypeCounts = new Map<string, number>();
  private readonly failures = new Map<unknown, RecordedStep>();
  private currentCreation = (): Creation | undefined => undefined;
  private autoConfigurations: RecordedStep | undefined;
  private isStopped = false;

  record(phase: string, text: string, source: StepSource = CallSite.ofCaller()): void {
    this.add({ phase, text, source });
  }

  begin(phase: string, text: string, source: StepSource = CallSite.ofCaller()): { end(): void } {
    const stack = this.stackOf(this.currentCreation());
    const step = this.add({ phase, text, source });
    stack.push(step);
    return { end: () => void (stack.includes(step) && stack.splice(stack.indexOf(step))) };
  }

  nameOf(object: unknown): string | undefined {
    return this.names.get(object);
  }

  /** Ends the recording: a bean that a request creates later is not part of the start. */
  stop(): void {
    this.isStopped = true;
  }

  /** Records the error that ended the start, unless it is that of a bean, which is recorded where it happened. */
  fail(error: unknown): void {
    const { phase = 'definitions', source } = this.stackOf(undefined).at(-1) ?? {};
    this.failure =
      this.failures.get(error) ?? this.add({ phase, text: `The start fails: ${summaryOf(error)}`, source });
    this.stop();
  }

  reading(autoConfiguration: Class | undefined): void {
    const site = CallSite.ofCaller();
    if (!autoConfiguration) {
      this.beginPart('definitions', "Read the app's own classes, each after those that it imports.", site);
      return;
    }
    const text = 'Go through the auto-configurations. Each sees the beans that were registered before it.';
    const parent = (this.autoConfigurations ??= this.beginPart('definitions', text, site));
    const step = { phase: 'definitions', text: `Try ${autoConfiguration.name}.`, source: autoConfiguration, parent };
    this.stacks.set(undefined, [parent, this.add(step)]);
  }

  read({ definition, parents: [importer] }: Candidate, methods: readonly Candidate[]): void {
    if (BUILT_IN.includes(definition.type)) return;
    const imported = importer ? ` (imported by ${importer.definition.label})` : '';
    const names = methods.map((method) => method.definition.name);
    const declares = names.length > 0 ? `, which declares ${new Intl.ListFormat('en-GB').format(names)}` : '';
    this.addAbout(definition, 'definitions', `Read ${definition.label}${imported}${declares}.`);
  }

  decided({ definition, included, reason }: ConditionEvaluation): void {
    const reasons = [...new Set(reason.split('; '))].join('; ');
    this.addAbout(definition, 'conditions', `${included ? 'Keep' : 'Skip'} ${definition.label}, because ${reasons}.`);
  }

  refreshing(): void {
    this.beginPart(
      'beans',
      'Create the singletons. A bean that needs another has it created first.',
      CallSite.ofCaller(),
    );
  }

  follow(currentCreation: () => Creation | undefined): void {
    this.currentCreation = currentCreation;
  }

  creating(creation: Creation): void {
    if (this.isStopped) return;
    const { definition, parent: asker } = creation;
    const { label, type, scope, code } = definition;
    const text =
      scope === 'prototype'
        ? `Create a new ${type.name}${asker ? ` for ${asker.definition.label}` : ''}, because ${label} is a prototype.`
        : `Create ${label}${label === type.name ? '' : ` (${type.name})`}.`;
    const parent = this.stackOf(asker).at(-1);
    const step = this.add({ phase: 'beans', text, source: code, definition, parent, isCreation: true });
    this.stacks.set(creation, [step]);
  }

  created(creation: Creation, result: Result): void {
    const stack = this.stacks.get(creation);
    if (!stack) return;
    this.stacks.delete(creation);
    const { definition, parent: asker } = creation;
    if ('error' in result) {
      // The same error goes on to fail each bean that waits for this one.
      if (this.failures.has(result.error)) return;
      const parent = stack.at(-1)!;
      const text = `Creating ${definition.label} fails: ${summaryOf(result.error)}`;
      this.failures.set(result.error, this.add({ phase: 'beans', text, source: parent.source, definition, parent }));
    } else if (definition.scope === 'prototype') {
      const name = this.names.get(result.value) ?? this.nameInstance(result.value, definition);
      const text = `${asker?.definition.label ?? 'The caller'} gets ${name}.`;
      this.add({ phase: 'beans', text, source: (asker ?? creation).definition.code, definition, parent: stack[0] });
    } else if (!this.names.has(result.value)) {
      this.names.set(result.value, definition.label);
    }
  }

  /** Numbers go by identity, so a prototype that returns one object twice is seen to do so. */
  private nameInstance(instance: unknown, { type }: BeanDefinition): string {
    const count = (this.prototypeCounts.get(type.name) ?? 0) + 1;
    this.prototypeCounts.set(type.name, count);
    const name = `${type.name} #${count}`;
    this.names.set(instance, name);
    return name;
  }

  private beginPart(phase: string, text: string, source: StepSource): RecordedStep {
    const step = this.add({ phase, text, source, parent: undefined });
    this.stacks.set(undefined, [step]);
    return step;
  }

  private addAbout(definition: BeanDefinition, phase: string, text: string): void {
    this.add({ phase, text, source: definition.code, definition });
  }

  private add(step: RecordedStep): RecordedStep {
    const placed = { parent: this.stackOf(this.currentCreation()).at(-1), ...step };
    if (!this.isStopped) this.steps.push(placed);
    return placed;
  }

  private stackOf(creation: Creation | undefined): RecordedStep[] {
    return this.stacks.get(creation) ?? this.stacks.get(undefined)!;
  }
}

/** What went wrong, without the details and the advice that the failure itself gives. */
function summaryOf(error: unknown): string {
  if (!(error instanceof HaricotError)) return String(error);
  return error.code === 'BEAN_CREATION_FAILED' ? String(error.cause) : `${error.description}.`;
}
