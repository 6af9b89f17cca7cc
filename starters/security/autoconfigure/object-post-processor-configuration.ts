import { ApplicationContext, Bean, Configuration } from 'haricot';
import { ObjectPostProcessor } from '../config/builders/abstract-configured-security-builder.js';

/** Gives the objects that builders create a bean's lifecycle: injection, init, after-all-singletons and destroy. */
@Configuration()
export class ObjectPostProcessorConfiguration {
  @Bean(ObjectPostProcessor, { inject: [ApplicationContext] })
  objectPostProcessor(context: ApplicationContext): ObjectPostProcessor {
    return { postProcess: (object) => context.initializeBean(object) };
  }
}
