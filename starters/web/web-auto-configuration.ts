import { hash } from 'node:crypto';
import express from 'express';
import {
  AutoConfiguration,
  Bean,
  ConditionalOnMissingBean,
  Environment,
  Import,
  listOf,
  type Logger,
  loggerFor,
  starter,
} from 'haricot';
import { ErrorHandler, ExpressApplication, Middleware, Routes } from './contracts.js';
import { mountBeans } from './mount-beans.js';
import { ProxyHeadersAutoConfiguration } from './proxy/proxy-headers-auto-configuration.js';
import { trustProxies } from './proxy/trust-proxies.js';
import { ServerProperties } from './server-properties.js';
import { tlsOptions } from './tls-options.js';
import { WebServer } from './web-server.js';

/** Serves the app's `Middleware`, `Routes` and `ErrorHandler` beans over HTTP. */
@AutoConfiguration({ name: 'WebAutoConfiguration' })
@Import(ServerProperties)
export class WebAutoConfiguration {
  /** @internal */
  @Bean(ExpressApplication)
  @ConditionalOnMissingBean()
  expressApplication(): ExpressApplication {
    return express().set('etag', weakEtag);
  }

  /** @internal */
  @Bean(WebServer, {
    inject: [
      ExpressApplication,
      listOf(Middleware),
      listOf(Routes),
      listOf(ErrorHandler),
      ServerProperties,
      Environment,
      loggerFor('web'),
    ],
  })
  webServer(
    app: ExpressApplication,
    middleware: readonly Middleware[],
    routes: readonly Routes[],
    errorHandlers: readonly ErrorHandler[],
    properties: ServerProperties,
    { cwd }: Environment,
    logger: Logger,
  ): WebServer {
    trustProxies(app, properties);
    mountBeans(app, { middleware, routes, errorHandlers }, logger);
    return new WebServer(app, middleware, properties, logger, tlsOptions(properties.ssl, cwd, logger));
  }
}

/** The web starter, for `@Import`: an Express app and its server. */
export const WebStarter = starter('web', [WebAutoConfiguration, ProxyHeadersAutoConfiguration]);

/** The ETag that Express gives a body, without the `Hash` object that Express allocates for each response. */
function weakEtag(body: Buffer): string {
  return `W/"${body.length.toString(16)}-${hash('sha1', body, 'base64').slice(0, 27)}"`;
}
