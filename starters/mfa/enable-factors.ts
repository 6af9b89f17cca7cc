import type { HttpSecurity } from 'haricot/security';
import { recordFactors } from './record-factors.js';

/** Says where a user proves a factor. */
export interface FactorPage {
  /** Such as `FACTOR_TOTP`. */
  readonly factor: string;
  /** Such as `/login/totp`. */
  readonly page: string;
}

/** The pages of a chain's factors. */
export class FactorPages extends Map<string, string> {}

/**
 * Makes a chain record the factors of its logins. A login's configurer calls it in `init`, with the page that proves its
 * factor, and its token class names that factor: `get factor() { return 'FACTOR_CODE'; }`.
 */
export function enableFactors(http: HttpSecurity, proof?: FactorPage): void {
  let pages = http.getSharedObject(FactorPages);
  if (!pages) {
    pages = new FactorPages();
    http.setSharedObject(FactorPages, pages).addLoginStep(recordFactors, { first: true });
  }
  if (proof) pages.set(proof.factor, proof.page);
}
