import { HaricotError } from 'haricot';

/** Result codes of RFC 4511: timeLimitExceeded, busy, unavailable and other. */
const OUTAGES = [3, 51, 52, 80];
const NEEDS_TLS = 'The directory asks for TLS. Use an ldaps:// URL, or set startTls.';
const ACTIONS: Readonly<Record<number, string>> = {
  2: 'If startTls is set, check that the directory has a certificate.',
  4: "Narrow the filter, or raise the directory's size limit.",
  8: NEEDS_TLS,
  13: NEEDS_TLS,
  32: 'Check that the search base exists and may be read. It is relative to the DN in the URL.',
  34: 'Check managerDn, the search bases and the DN in the URL.',
  49: 'Check managerDn, which is a whole DN, and managerPassword.',
};

export function invalidOption(description: string, action: string): HaricotError {
  return new HaricotError('INVALID_LDAP_OPTION', description, { action });
}

/** The result code, if the error is a response from the directory. */
export function resultCodeOf(error: unknown): number | undefined {
  const { code } = error as { code?: unknown };
  return typeof code === 'number' ? code : undefined;
}

/** Says why a step failed. The directory's own text is left out, as it may repeat what it was sent. */
export function ldapFailure(error: unknown, url: string, step: string): HaricotError {
  const result = resultCodeOf(error);
  const { name, code } = error as NodeJS.ErrnoException;
  if (result === undefined) return unavailable(url, code ?? 'the connection broke');
  if (OUTAGES.includes(result)) return unavailable(url, `result code ${result}`);
  return new HaricotError('LDAP_REFUSED', `the directory at ${url} refused ${step} (${name}, result code ${result})`, {
    action: ACTIONS[result] ?? 'Set managerDn and managerPassword to an account that may read users and groups.',
  });
}

/** An outage is not a failed login: the visitor gets 503, and may try again. */
export function unavailable(url: string, reason: string): HaricotError {
  const error = new HaricotError('LDAP_UNAVAILABLE', `the directory at ${url} is not available (${reason})`, {
    action: /CERT|SIGNATURE/.test(reason)
      ? "Give the certificate of the directory's CA as `ca`, and use a host name that the directory's certificate has."
      : 'Check the directory and its URL. Each login connects anew.',
  });
  return Object.assign(error, { status: 503, headers: { 'Retry-After': '5' } });
}
