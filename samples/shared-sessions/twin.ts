import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { ApplicationContext, ApplicationReadyEvent, Component, EventListener, PreDestroy, valueOf } from 'haricot';
import { ServerProperties, WebServer } from 'haricot/web';

/** Runs this app a second time, on the next port. The two tell each other their ports, and nothing else. */
@Component({ inject: [valueOf('${twin.port:0}', Number), ApplicationContext] })
export class Twin {
  #child: ChildProcess | undefined;

  /** `port` is that of the other process. The first one starts without it. */
  constructor(
    public port: number,
    private readonly context: ApplicationContext,
  ) {}

  @EventListener(ApplicationReadyEvent)
  start(): void {
    const ownPort = this.context.getBean(WebServer).port;
    if (this.port === 0) this.#startSecond(ownPort);
    else this.#followFirst(ownPort);
  }

  @PreDestroy()
  async stop(): Promise<void> {
    if (this.#child?.kill()) await once(this.#child, 'exit');
  }

  #startSecond(ownPort: number): void {
    const args = process.argv.slice(2).filter((arg) => !arg.startsWith('--server.port='));
    const nextPort = this.context.getBean(ServerProperties).port === 0 ? 0 : ownPort + 1;
    this.#child = fork(process.argv[1]!, [...args, `--server.port=${nextPort}`, `--twin.port=${ownPort}`]);
    this.#child.once('message', (port) => (this.port = Number(port)));
  }

  /** The second process exits with the first, however that ends. */
  #followFirst(ownPort: number): void {
    const leave = (): void => void process.kill(process.pid, 'SIGTERM');
    process.once('disconnect', leave);
    process.send?.(ownPort, (error: Error | null) => error && leave());
  }
}
