import { HaricotError } from 'haricot';

/** Maps an HTTP port to the HTTPS port that its requests are redirected to. */
export abstract class PortMapper {
  abstract lookupHttpsPort(httpPort: number): number | undefined;
}

/** Pairs the ports in a table from HTTP to HTTPS; by default 80 with 443, and 8080 with 8443. */
export class PortMapperImpl extends PortMapper {
  readonly #httpsPorts = new Map<number, number>();

  constructor(mappings: Readonly<Record<number, number>> = { 80: 443, 8080: 8443 }) {
    super();
    for (const [http, https] of Object.entries(mappings)) {
      this.#httpsPorts.set(checkedPort(Number(http)), checkedPort(https));
    }
  }

  lookupHttpsPort(httpPort: number): number | undefined {
    return this.#httpsPorts.get(httpPort);
  }
}

function checkedPort(port: number): number {
  if (Number.isInteger(port) && port >= 1 && port <= 65535) return port;
  throw new HaricotError('INVALID_PORT_MAPPING', `${port} in a port mapping is not a valid port`, {
    action: 'Give a number from 1 to 65535.',
  });
}
