import { ConfigurationProperties, Duration, Property } from 'haricot';

class HealthEndpointProperties {
  /** `when-authorized` shows none either, as the endpoint comes before security and so knows no user. */
  @Property({ oneOf: ['never', 'when-authorized', 'always'] })
  showDetails: 'never' | 'when-authorized' | 'always' = 'never';

  /** How long an indicator may take. */
  @Property({ min: 1, max: 600_000 })
  timeout = Duration.parse('800ms');

  /** How long a stopping app still serves while its readiness fails, so that a load balancer can notice. */
  @Property({ min: 0, max: 600_000 })
  shutdownDelay = Duration.parse('0s');

  /** The names of the indicators that each probe asks. */
  group = { liveness: { include: ['livenessState'] }, readiness: { include: ['*'] } };
}

/** The `management.*` properties. */
@ConfigurationProperties('management', {
  unsupported: { server: "Health is served on the app's own port. Restrict its path at the proxy." },
})
export class HealthProperties {
  endpoint = { health: new HealthEndpointProperties() };
  endpoints = { web: { basePath: '/actuator' } };
}
