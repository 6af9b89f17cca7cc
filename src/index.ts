/**
 * The container: beans, conditions, properties and start-up.
 *
 * @packageDocumentation
 */
export { Bean, defineBean, type BeanOptions } from './annotations/bean.js';
export { DependsOn, Implements, Lazy, Order, Primary, Qualifier, Scope } from './annotations/bean-traits.js';
export { Autowired, EventListener, PostConstruct, PreDestroy } from './annotations/callbacks.js';
export { decorate } from './annotations/decorate.js';
export type { BeanAnnotation, ClassAnnotation, MethodAnnotation } from './annotations/decorator.js';
export { AutoConfiguration, Component, Configuration, Import, Service } from './annotations/stereotypes.js';
export { andThen, promised, type Awaitable } from './awaitable.js';
export type { BeanDefinition } from './definitions/bean-definition.js';
export { BeanPostProcessor, Lifecycle, type SmartInitializingSingleton } from './beans/lifecycle.js';
export { token, type BeanType, type Class, type Token } from './annotations/bean-type.js';
export { lazy, listOf, loggerFor, optional, qualified } from './annotations/dependency.js';
export type { Dependency, Injectable } from './annotations/dependency.js';
export { isInstance } from './annotations/declarations.js';
export { ObjectProvider, providerOf } from './beans/object-provider.js';
export { Conditional } from './conditions/condition.js';
export type { Condition, ConditionAnnotation, ConditionContext, ConditionOutcome } from './conditions/condition.js';
export type { ConditionEvaluation, ConditionReport } from './conditions/condition-report.js';
export { ConditionalOnAll, ConditionalOnAny, ConditionalOnNone } from './conditions/nested.js';
export { ConditionalOnBean, ConditionalOnMissingBean, ConditionalOnSingleCandidate } from './conditions/on-bean.js';
export { ConditionalOnClass, ConditionalOnMissingClass } from './conditions/on-class.js';
export { ConditionalOnProperty } from './conditions/on-property.js';
export { Profile } from './conditions/profile.js';
export { ApplicationContext } from './context/application-context.js';
export { ApplicationEventPublisher, ApplicationReadyEvent, ContextClosedEvent } from './context/events.js';
export { HealthIndicator, type Health } from './context/health-indicator.js';
export { run, type RunOptions } from './context/run.js';
export { SectionContributor, type ExplanationNode, type Section } from './context/section-contributor.js';
export type { StepRecorder, StepSource } from './context/step-recorder.js';
export { starter, type DefinedBean, type Source, type Starter } from './annotations/source.js';
export { CallSite } from './errors/call-site.js';
export { HaricotError, type Failure } from './errors/haricot-error.js';
export type { Logger } from './logging/logger.js';
export type { LogDestination, LogFields } from './logging/logging.js';
export { importOptional } from './packages/import-optional.js';
export { ConfigurationProperties, Property } from './properties/configuration-properties.js';
export { Duration } from './properties/duration.js';
export { Environment } from './properties/environment.js';
export type { Properties, PropertyValue } from './properties/property-source.js';
export { Value, valueOf } from './properties/value.js';
