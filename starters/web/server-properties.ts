import { Autowired, ConfigurationProperties, Duration, Environment, HaricotError, Property } from 'haricot';

const USE_PEM =
  'Set server.ssl.certificate and server.ssl.certificate-private-key to PEM files. Without them, the server speaks plain HTTP.';

/** The `server.ssl.*` properties. Certificates and keys are paths of PEM files, or PEM text. */
export class SslProperties {
  /** By default, whether there is a certificate. */
  @Property({ type: Boolean })
  enabled?: boolean = undefined;

  certificate?: string = undefined;
  certificatePrivateKey?: string = undefined;
  keyPassword?: string = undefined;

  /** Whether clients are asked for a certificate, which `trustCertificate` must have signed. */
  @Property({ oneOf: ['none', 'want', 'need'] })
  clientAuth: 'none' | 'want' | 'need' = 'none';

  trustCertificate?: string = undefined;

  @Property({ type: [String], oneOf: ['TLSv1.2', 'TLSv1.3'] })
  enabledProtocols: ('TLSv1.2' | 'TLSv1.3')[] = [];
}

/** The `server.*` properties. */
@ConfigurationProperties('server', {
  unsupported: {
    'ssl.key-store': USE_PEM,
    'ssl.bundle': USE_PEM,
  },
})
export class ServerProperties {
  /** 0 takes any free port, and -1 opens none. It is bound as text, as the property may hold a path for `socketPath`. */
  @Property({ type: String })
  port = 8080;

  /** A Unix socket or a Windows pipe to listen on, in place of a port. */
  socketPath?: string = undefined;

  /** The address to listen on. By default, all of the machine's. */
  address?: string = undefined;

  /** Express's `trust proxy`: `true`, `false`, a number of hops, or addresses and subnets with commas between. */
  trustProxy?: string = undefined;

  /** `native` trusts proxies on loopback and private addresses, unless `trustProxy` says otherwise. `framework` reads `Forwarded` and `X-Forwarded-Prefix` too. */
  @Property({ oneOf: ['none', 'native', 'framework'] })
  forwardHeadersStrategy: 'none' | 'native' | 'framework' = 'none';

  /** `contextPath` is the path under which the whole app is served. */
  servlet = { contextPath: '' };

  ssl = new SslProperties();

  /** How long an idle connection stays open. A load balancer must give up first, or it sends requests into a closing one. */
  @Property({ alias: 'server.tomcat.keep-alive-timeout', max: 2 ** 30 })
  keepAliveTimeout = Duration.parse('75s');

  /** Whether requests in flight may finish when the app stops. */
  @Property({ oneOf: ['graceful', 'immediate'] })
  shutdown: 'graceful' | 'immediate' = 'graceful';

  /** How long a graceful shutdown waits for them. */
  @Property({ min: 0, alias: 'spring.lifecycle.timeout-per-shutdown-phase' })
  shutdownTimeout = Duration.parse('30s');

  /** @internal Hosting platforms put either a number or the path of a socket in `PORT`. */
  @Autowired({ inject: [Environment] })
  readPort(environment: Environment): void {
    const text = String(this.port).trim() || '8080';
    const isPath = /^[^:]*[/\\]|\.sock$/.test(text);
    if (isPath) this.socketPath ||= text;
    this.port = isPath ? 0 : Number(text);
    if (Number.isInteger(this.port) && this.port >= -1 && this.port <= 65535) return;
    const { name, origin } = environment.find('server.port')!;
    throw new HaricotError('INVALID_PROPERTY', `the property ${name} is not a port`, {
      details: [['Set in', origin]],
      action:
        'Use a whole number that is at least -1 and at most 65535, or the path of a socket, such as /run/app.sock.',
    });
  }
}
