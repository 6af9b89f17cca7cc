import { AutoConfiguration, Bean, ConditionalOnMissingBean, Environment, type Logger, loggerFor, Order } from 'haricot';
import { setBasePath } from '../base-path.js';
import { Middleware } from '../contracts.js';
import { WebServer } from '../web-server.js';
import { ProxyHeaders } from './proxy-headers.js';

/** Reads a proxy's headers in an app that has a server of its own, as with `secure()`. That app says whom to trust. */
@AutoConfiguration({ name: 'ProxyHeadersAutoConfiguration' })
@ConditionalOnMissingBean(WebServer)
export class ProxyHeadersAutoConfiguration {
  /** @internal */
  @Bean(Middleware, { inject: [Environment, loggerFor('web')] })
  @Order(-1000)
  proxyHeaders(environment: Environment, logger: Logger): Middleware {
    const strategy = environment.getProperty('server.forward-headers-strategy');
    const headers = new ProxyHeaders(strategy?.trim().toLowerCase() === 'framework', logger);
    return (req, _res, next) => {
      const prefix = headers.apply(req);
      if (prefix) setBasePath(req, prefix);
      next();
    };
  }
}
