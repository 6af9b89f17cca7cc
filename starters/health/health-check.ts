import type { Health, HealthIndicator, Logger } from 'haricot';

/** Asks one indicator, within a time limit, and logs each change of its status. */
export class HealthCheck {
  readonly name: string;
  private pending: Promise<Health> | undefined;
  private lastStatus: Health['status'] = 'UP';

  constructor(
    private readonly indicator: HealthIndicator,
    private readonly timeoutMillis: number,
    private readonly logger: Logger,
  ) {
    this.name = indicator.name;
  }

  /** Overlapping requests share one check, so that visitors cannot flood what is checked. It never rejects. */
  run(): Promise<Health> {
    return (this.pending ??= this.ask().finally(() => (this.pending = undefined)));
  }

  private async ask(): Promise<Health> {
    let timer: NodeJS.Timeout | undefined;
    const timeout = new Promise<never>((_resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`No result within ${this.timeoutMillis} ms.`)), this.timeoutMillis);
    });
    try {
      const health = (await Promise.race([this.indicator.health(), timeout])) as Health | undefined;
      if (health && ['UP', 'DOWN', 'OUT_OF_SERVICE'].includes(health.status)) return this.record(health);
      throw new Error("health() must return { status: 'UP' }, or the status 'DOWN' or 'OUT_OF_SERVICE'.");
    } catch (error) {
      return this.record({ status: 'DOWN' }, error);
    } finally {
      clearTimeout(timer);
    }
  }

  private record({ status, details }: Health, error?: unknown): Health {
    if (status !== this.lastStatus) {
      const message = `The health indicator ${JSON.stringify(this.name)} is ${status}`;
      if (status === 'UP') this.logger.info(message);
      else this.logger.error(message, error);
    }
    this.lastStatus = status;
    return { status, details };
  }
}
