import { isIPv6 } from 'node:net';
import { domainToUnicode } from 'node:url';

const UNSEEN = /[\p{M}\p{Z}\p{Cc}\p{Cf}\p{Default_Ignorable_Code_Point}]/gu;
const LONGEST_NAME = 256;

/**
 * One text for all the spellings that some store takes for one name: MySQL ignores accents, and LDAP ignores blanks.
 * Two users may so share a count, which is safer than one user having many.
 */
export function accountKey(name: string): string {
  // Cut short before it is normalized, which is slow on hostile text.
  const seen = name.replace(UNSEEN, '').slice(0, LONGEST_NAME);
  // The domain of an e-mail address has a second spelling, in Punycode.
  const decoded = seen.replace(/(?<=@)[^@]*$/, (domain) => domainToUnicode(domain) || domain);
  return decoded.normalize('NFKD').replace(UNSEEN, '').toLowerCase().toUpperCase();
}

/** An IPv4 address, or the /64 of an IPv6 address, since one customer has all of it. */
export function addressKey(ip = 'unknown'): string {
  // Some proxies add the client's port.
  const address = (/^\[(.+)\](?::\d+)?$/.exec(ip) ?? /^([\d.]+):\d+$/.exec(ip))?.[1] ?? ip;
  if (!isIPv6(address)) return address;
  const groups = groupsOf(address.replace(/%.*/, ''));
  if (groups.slice(0, 6).join(':') !== '0:0:0:0:0:ffff') return `${groups.slice(0, 4).join(':')}::/64`;
  return groups
    .slice(6)
    .map((group) => parseInt(group, 16))
    .flatMap((pair) => [pair >> 8, pair & 0xff])
    .join('.');
}

function groupsOf(ipv6: string): string[] {
  const canonical = new URL(`http://[${ipv6}]`).hostname.slice(1, -1);
  const [head = [], tail = []] = canonical.split('::').map((part) => (part ? part.split(':') : []));
  return [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
}
