import { BlockList, isIP } from 'node:net';
import { HaricotError } from 'haricot';
import { described, type AccessRule } from '../../core/authorization/access-rules.js';
import type { RequestAuthorizationContext } from './authorization-rule.js';

/**
 * Grants whoever calls from one of these addresses or ranges, logged in or not. The address is `req.ip`, so
 * `X-Forwarded-For` counts only from a trusted proxy. An IPv4 address and its form `::ffff:a.b.c.d` are the same.
 *
 * @example
 * ```ts
 * rules.requestMatchers('/ops/**').access(allOf(hasRole('OPS'), hasIpAddress('10.0.0.0/8', '::1')));
 * ```
 */
export function hasIpAddress(...ranges: string[]): AccessRule<RequestAuthorizationContext> {
  if (ranges.length === 0) throw invalid('hasIpAddress was given no address');
  const allowed = new BlockList();
  for (const range of ranges) {
    const [, address = '', prefix] = (typeof range === 'string' && /^([^/%]+)(?:\/(\d+))?$/.exec(range)) || [];
    const family = familyOf(address);
    const bits = family === 'ipv4' ? 32 : 128;
    const length = Number(prefix ?? bits);
    if (!family || length > bits) throw invalid(`${JSON.stringify(range)} is not an IP address or range`);
    allowed.addSubnet(address, length, family);
  }
  return described(`hasIpAddress(${ranges.map((range) => `'${range}'`).join(', ')})`, (_caller, { req }) => {
    const address = req.ip ?? '';
    const family = familyOf(address);
    return family !== undefined && allowed.check(address, family);
  });
}

function familyOf(address: string): 'ipv4' | 'ipv6' | undefined {
  const version = isIP(address);
  if (version === 0) return undefined;
  return version === 4 ? 'ipv4' : 'ipv6';
}

function invalid(description: string): HaricotError {
  return new HaricotError('INVALID_IP_RANGE', description, {
    action:
      "Pass each as a string of its own, with a prefix of at most 32 bits, or 128 for IPv6: hasIpAddress('192.168.1.7', '10.0.0.0/8', 'fd00::/8').",
  });
}
