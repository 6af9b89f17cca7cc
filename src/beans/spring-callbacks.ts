import { declarationsOfInstance } from '../annotations/declarations.js';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import { locate } from '../errors/source-location.js';
import { destroyMethods } from './destroy-singletons.js';
import { BeanPostProcessor } from './lifecycle.js';

const injectInstead = (type: string): string => `Put @Autowired({ inject: [${type}] }) on it.`;
const POST_PROCESSOR = 'Declare the bean as a BeanPostProcessor, or extend that class.';

/** Methods that Spring calls on a bean, each with what to write here. */
const FIXES = Object.entries({
  afterPropertiesSet: 'Put @PostConstruct on it.',
  destroy: "Put @PreDestroy on it, or give its @Bean the option destroyMethod: 'destroy'.",
  onApplicationEvent: 'Put @EventListener(TheEvent) on it.',
  setApplicationContext: injectInstead('ApplicationContext'),
  setBeanFactory: injectInstead('ApplicationContext'),
  setEnvironment: injectInstead('Environment'),
  setApplicationEventPublisher: injectInstead('ApplicationEventPublisher'),
  setBeanName: 'Pass the name to the constructor, or set it from a BeanPostProcessor.',
  getObjectType: 'There is no FactoryBean: return the object from a @Bean method.',
  postProcessBeanFactory: 'Definitions cannot be changed: use conditions, or a BeanPostProcessor.',
  postProcessBeanDefinitionRegistry: 'Pass beans from defineBean to @Import.',
  postProcessBeforeInitialization: POST_PROCESSOR,
  postProcessAfterInitialization: POST_PROCESSOR,
});

/** Warnings about the methods of a bean that Spring would call, and that nothing calls here. */
export function ignoredCallbackWarnings(instance: object, definition: BeanDefinition): string[] {
  return FIXES.filter(([name]) => name in instance && isIgnored(name, instance, definition)).map(
    ([name, fix]) =>
      `The bean ${definition.label} has Spring's callback ${name}(), which Haricot does not call. ${fix}`,
  );
}

function isIgnored(name: string, instance: object, definition: BeanDefinition): boolean {
  const method: unknown = Reflect.get(instance, name);
  if (typeof method !== 'function' || declarationsOfInstance(instance).members?.has(name)) return false;
  if (
    name.endsWith('Initialization') &&
    (instance instanceof BeanPostProcessor || definition.types.includes(BeanPostProcessor))
  )
    return false;
  if (name === 'destroy') {
    // A store's destroy(id) is not Spring's callback.
    const isUnmanaged = definition.scope === 'prototype' || definition.destroyMethod === false;
    if (method.length > 0 || isUnmanaged || destroyMethods(instance, definition).length > 0) return false;
  }
  const isCalledByApp = String(definition.code).includes(`.${name}(`) && !String(method).includes(`.${name}(`);
  return !isCalledByApp && isAppCode(method);
}

/** A library's method of the same name, such as a stream's `destroy`, was not written with Spring in mind. */
function isAppCode(method: object): boolean {
  const [location] = locate([method]);
  return location !== undefined && !/^node:|(^|\/)node_modules\//.test(location.file);
}
