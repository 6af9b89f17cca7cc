import {
  ApplicationContext,
  ApplicationEventPublisher,
  Bean,
  type Class,
  type ClassAnnotation,
  Configuration,
  Import,
  type Logger,
  loggerFor,
  SectionContributor,
} from 'haricot';
import { describeRules } from '../method/method-rules.js';
import { MethodSecurityInterceptor } from '../method/method-security-interceptor.js';

/** Declares the interceptor that every bean with guarded methods asks for. */
@Configuration()
export class MethodSecurityConfiguration {
  @Bean(MethodSecurityInterceptor, {
    inject: [ApplicationContext, ApplicationEventPublisher, loggerFor('security')],
  })
  methodSecurityInterceptor(
    context: ApplicationContext,
    events: ApplicationEventPublisher,
    logger: Logger,
  ): MethodSecurityInterceptor {
    return new MethodSecurityInterceptor(context, events, logger);
  }

  @Bean(SectionContributor, { inject: [MethodSecurityInterceptor] })
  methodSecuritySection({ guardedClasses }: MethodSecurityInterceptor): SectionContributor {
    return (context, beanOf) => {
      const singletons = context.beanDefinitions.map((definition) => context.getSingleton(definition));
      const nodes = [...guardedClasses].map(([type, methods]) => ({
        label: type.name,
        bean: beanOf(singletons.find((bean) => bean?.constructor === type)),
        children: methods.map(({ key, rules }) => ({ label: String(key), note: describeRules(rules).join(', ') })),
      }));
      return [{ id: 'methods', title: 'Guarded methods', nodes }];
    };
  }
}

/** Lets beans use `@PreAuthorize`, `@PostAuthorize` and `@Secured`. It needs no web server. */
export function EnableMethodSecurity(): ClassAnnotation;
export function EnableMethodSecurity(target: Class, context?: ClassDecoratorContext): void;
export function EnableMethodSecurity(target?: Class, context?: ClassDecoratorContext): ClassAnnotation | void {
  const enable = Import(MethodSecurityConfiguration);
  return typeof target === 'function' ? enable(target, context) : enable;
}
