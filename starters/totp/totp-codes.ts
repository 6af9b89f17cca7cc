import { createHash, randomInt } from 'node:crypto';
import { importOptional } from 'haricot';

/** These are otpauth's defaults with SHA-1, and the only values that every authenticator app supports. */
const PERIOD_MILLIS = 30_000;
const CODE = /^\d{6}$/;
/** Crockford's base 32, which omits the letters that look like digits. */
const RECOVERY_ALPHABET = '0123456789abcdefghjkmnpqrstvwxyz';

/** RFC 6238's codes, and the QR code that hands a secret to an app. Secrets are in base 32. */
export class TotpCodes {
  private constructor(
    private readonly otpauth: typeof import('otpauth'),
    private readonly uqr: typeof import('uqr'),
  ) {}

  static async load(): Promise<TotpCodes> {
    const options = { neededBy: 'http.totp()' };
    return new TotpCodes(await importOptional('otpauth', options), await importOptional('uqr', options));
  }

  newSecret(): string {
    return new this.otpauth.Secret({ size: 20 }).base32;
  }

  generate(secret: string, timestamp: number): string {
    return new this.otpauth.TOTP({ secret }).generate({ timestamp });
  }

  /** The time step of a right code. One step either way allows for clock drift and slow typing. */
  stepOf(secret: string, code: string, timestamp = Date.now()): number | undefined {
    const token = normalize(code);
    const delta = CODE.test(token) ? new this.otpauth.TOTP({ secret }).validate({ token, timestamp, window: 1 }) : null;
    return delta === null ? undefined : Math.floor(timestamp / PERIOD_MILLIS) + delta;
  }

  /** The `otpauth:` URI. A colon would end the issuer, and a long label would not fit a QR code. */
  uri(secret: string, issuer: string, name: string): string {
    const clean = (text: string): string => [...text.replaceAll(':', ' ')].slice(0, 64).join('');
    return new this.otpauth.TOTP({ secret, issuer: clean(issuer), label: clean(name) }).toString();
  }

  /** A `data:` URL of the QR code. */
  image(uri: string): string {
    return `data:image/svg+xml;base64,${Buffer.from(this.uqr.renderSVG(uri, { border: 4 })).toString('base64')}`;
  }
}

/** Ten codes of 80 random bits each, which is too many to search, so a fast hash protects them. */
export function newRecoveryCodes(): string[] {
  const group = (): string => Array.from({ length: 4 }, () => RECOVERY_ALPHABET[randomInt(32)]).join('');
  return Array.from({ length: 10 }, () => Array.from({ length: 4 }, group).join('-'));
}

export function hashRecoveryCode(account: string, code: string): string {
  return createHash('sha256')
    .update(JSON.stringify([account, normalize(code)]))
    .digest('hex');
}

/** People type codes in groups, in either case, and on keyboards with full-width digits. */
function normalize(code: string): string {
  return code.normalize('NFKC').replace(/[\s-]/g, '').toLowerCase();
}

/** For tests: the code that an authenticator app shows for the key on the set-up page. */
export async function totpCode(secret: string, timestamp = Date.now()): Promise<string> {
  return (await TotpCodes.load()).generate(secret.replace(/\s/g, ''), timestamp);
}
