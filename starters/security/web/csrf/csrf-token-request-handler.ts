import { randomBytes } from 'node:crypto';

/** Shows the token to clients as it is. Prefer the masking default, unless scripts copy the token from its cookie. */
export class CsrfTokenRequestAttributeHandler {
  /** Whether each response ensures that the client has a token, even if nothing asked for one. */
  readonly eager: boolean = false;

  /** What a page shows for the stored token. */
  expose(token: string): string {
    return token;
  }

  /** The stored token that a client's text encodes. */
  resolve(submitted: string, _expected: string): string {
    return submitted;
  }
}

/** Masks the token with new random bytes for each response, so that compressed pages do not leak it (BREACH). */
export class XorCsrfTokenRequestAttributeHandler extends CsrfTokenRequestAttributeHandler {
  override expose(token: string): string {
    const bytes = Buffer.from(token);
    const mask = randomBytes(bytes.length);
    return Buffer.concat([mask, xor(bytes, mask)]).toString('base64url');
  }

  override resolve(submitted: string, expected: string): string {
    const length = Buffer.byteLength(expected);
    const bytes = Buffer.from(submitted, 'base64url');
    return bytes.length === 2 * length ? xor(bytes.subarray(length), bytes).toString() : '';
  }
}

/** Takes the cookie's plain value, as scripts send it, as well as the masked one of a rendered page. */
export class SpaCsrfTokenRequestHandler extends XorCsrfTokenRequestAttributeHandler {
  override readonly eager = true;

  override resolve(submitted: string, expected: string): string {
    return submitted.length === expected.length ? submitted : super.resolve(submitted, expected);
  }
}

function xor(bytes: Buffer, mask: Buffer): Buffer {
  return Buffer.from(bytes.map((byte, index) => byte ^ mask[index]!));
}
