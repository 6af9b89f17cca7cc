import { nameOf, type RedisAddress, type RedisCredentials, type RedisNode } from './redis-address.js';
import { reasonOf, type Redis, RedisClient, within } from './redis-client.js';

/** A row of `CLUSTER SLOTS`: a range, its primary, and its replicas. */
type SlotRange = [from: number, to: number, ...servers: [host: string | null, port: number][]];

/** A silent node must not hold up the search for long. */
const NODE_TIMEOUT_MILLIS = 2000;

/** Finds the server that takes writes to our keys, by asking the sentinels or the nodes of the cluster. */
export class PrimaryLocator {
  private nodes: readonly RedisNode[];
  private client: RedisClient | undefined;
  private next = 0;
  private closed = false;

  constructor(
    private readonly redis: Redis,
    private readonly address: RedisAddress,
    private readonly credentials: RedisCredentials,
  ) {
    this.nodes = address.nodes;
  }

  async locate(): Promise<RedisNode> {
    if (this.address.mode === 'single') return this.nodes[0]!;
    const reasons = [];
    for (let left = this.nodes.length; left > 0 && !this.closed; left--) {
      const node = this.client?.node ?? this.nodes[this.next % this.nodes.length]!;
      try {
        return await within(NODE_TIMEOUT_MILLIS, this.ask(node));
      } catch (error) {
        reasons.push(`${nameOf(node)}: ${reasonOf(error)}`);
        this.rotate();
      }
    }
    throw new Error(reasons.join('; '));
  }

  /** Turns to the next node, as this one is down or may be out of date. */
  rotate(): void {
    this.client?.close();
    this.client = undefined;
    this.next++;
  }

  close(): void {
    this.closed = true;
    this.client?.close();
  }

  private async ask(node: RedisNode): Promise<RedisNode> {
    const { sentinel, tlsFor } = this.address;
    let { client } = this;
    if (!client?.isReady) {
      client?.close();
      const credentials = sentinel?.credentials ?? this.credentials;
      client = this.client = new RedisClient(this.redis, node, { ...credentials, tls: tlsFor(node.host) });
      await client.connect();
    }
    return sentinel ? this.askSentinel(client, sentinel.master) : this.askCluster(client);
  }

  private async askSentinel(client: RedisClient, master: string): Promise<RedisNode> {
    const reply = await client.send<[string, string] | null>(['SENTINEL', 'GET-MASTER-ADDR-BY-NAME', master]);
    if (!reply) throw new Error(`it monitors no master named "${master}"`);
    return { host: reply[0], port: Number(reply[1]) };
  }

  private async askCluster(client: RedisClient): Promise<RedisNode> {
    const [slot, ranges] = await Promise.all([
      client.send<number>(['CLUSTER', 'KEYSLOT', this.address.keyPrefix]),
      client.send<SlotRange[]>(['CLUSTER', 'SLOTS']),
    ]);
    // An empty host means that of the node that was asked.
    const serversOf = ([, , ...servers]: SlotRange): RedisNode[] =>
      servers.map(([host, port]) => ({ host: host || client.node.host, port }));
    const range = ranges.find(([from, to]) => from <= slot && slot <= to);
    if (!range) throw new Error(`no node serves slot ${slot}`);
    // The configured nodes may all be gone one day.
    const known = [...this.address.nodes, ...ranges.flatMap(serversOf)];
    this.nodes = [...new Map(known.map((node) => [nameOf(node), node])).values()];
    return serversOf(range)[0]!;
  }
}
