import { isAsyncFunction } from 'node:util/types';
import { declarationsOfInstance } from '../annotations/declarations.js';
import type { BeanDefinition } from '../definitions/bean-definition.js';
import { asyncBeanMethod } from '../errors/creation-failures.js';
import type { Logger } from '../logging/logger.js';
import type { BeanCreator } from './bean-creator.js';

type Method = (this: unknown, ...args: unknown[]) => unknown;

/**
 * Intercepts the app's own calls to a `@Bean` method of this configuration. With `proxyBeanMethods`, such a call returns
 * the container's bean. Without, it stays a plain call, and the first one logs a warning.
 */
export function interceptBeanMethod(
  configuration: object,
  bean: BeanDefinition,
  creator: BeanCreator,
  logger: Logger,
): void {
  const { proxyBeanMethods } = declarationsOfInstance(configuration);
  if (!proxyBeanMethods && (proxyBeanMethods === false || bean.scope === 'prototype')) return;
  const original = Reflect.get(configuration, bean.method!) as Method;
  let returnsPromise = isAsyncFunction(original);
  let warned = false;

  const intercepted: Method = function (...args) {
    const isContainersCall = creator.current === bean;
    if (proxyBeanMethods && !isContainersCall) {
      const result = creator.obtain(bean);
      if (returnsPromise) return Promise.resolve(result);
      if (!(result instanceof Promise)) return result;
      result.catch(() => {}); // whoever awaits this bean next gets the failure again
      throw asyncBeanMethod(bean);
    }
    if (!isContainersCall && !warned) {
      warned = true;
      logger.warn(
        `The @Bean method ${bean.label}() was called directly, which creates another object and does not return the bean. ` +
          `Take the bean as a parameter, with inject: [${bean.type.name}], or write @Configuration({ proxyBeanMethods: true }). ` +
          'If you want another object, write proxyBeanMethods: false.',
      );
    }
    const result = original.apply(this, args);
    returnsPromise ||= result instanceof Promise;
    return result;
  };
  Reflect.defineProperty(configuration, bean.method!, { value: intercepted, writable: true, configurable: true });
}
