import { HaricotError } from 'haricot';
import { SecurityFilterChain } from '../../web/chain/security-filter-chain.js';
import { OrRequestMatcher } from '../../web/matchers/request-matchers.js';

export interface NamedChain {
  /** Its declaration, such as `App.api`. */
  readonly name: string;
  readonly chain: SecurityFilterChain;
}

/** A chain that earlier ones hide would guard nothing, and nobody would notice. */
export function assertReachable(ignored: readonly NamedChain[], chains: readonly NamedChain[]): void {
  const earlier = [...ignored];
  for (const { name, chain } of chains) {
    if (!(chain instanceof SecurityFilterChain)) {
      throw new HaricotError('NOT_A_CHAIN', `the bean ${name} is not a SecurityFilterChain`, {
        action: 'End its method with .build().',
      });
    }
    const { matcher } = chain;
    const parts = matcher instanceof OrRequestMatcher ? matcher.matchers : [matcher];
    const covers = parts.map((part) => earlier.find((other) => other.chain.matcher.covers(part)));
    if (covers.every((cover) => cover !== undefined)) throw unreachable({ name, chain }, [...new Set(covers)], ignored);
    earlier.push({ name, chain });
  }
}

function unreachable(hidden: NamedChain, covers: readonly NamedChain[], ignored: readonly NamedChain[]): HaricotError {
  const describe = ({ name, chain }: NamedChain): string => `${name}, for ${chain.description}`;
  return new HaricotError('UNREACHABLE_CHAIN', `the chain ${hidden.name} can never be reached`, {
    details: [
      ['First', covers.map(describe).join('; ')],
      ['Then', describe(hidden)],
    ],
    action: covers.some((cover) => ignored.includes(cover))
      ? 'An ignored request meets no chain. Narrow the patterns of ignoring().'
      : 'A request goes to the first chain that matches. Narrow the first with securityMatcher(), or move it last with @Order.',
  });
}
