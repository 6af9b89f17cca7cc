import { HaricotError } from 'haricot';
import { FormLoginConfigurer, type HttpSecurity } from 'haricot/security';
import { checkedFactor, PASSWORD } from './factors.js';
import { recordFactors } from './record-factors.js';

/** Says where a user proves a factor. */
export interface FactorPage {
  /** Such as `FACTOR_TOTP`. */
  readonly factor: string;
  /** A path such as `/login/totp`, or a whole URL. */
  readonly page: string;
}

/** The pages of a chain's factors. A chain shares it if it records factors. */
export class FactorPages {
  readonly #pages = new Map<string, string>();

  constructor(private readonly http: HttpSecurity) {}

  add({ factor, page }: FactorPage): void {
    if (typeof page !== 'string' || !/^(\/(?![/\\])|https?:\/\/)/.test(page)) {
      throw new HaricotError('INVALID_URL', `the page of ${factor}, ${JSON.stringify(page)}, is not a path`, {
        action: "Start it with one slash, as in '/login/code'.",
      });
    }
    this.#pages.set(checkedFactor(factor), page);
  }

  pageOf(factor: string): string | undefined {
    const form = factor === PASSWORD ? this.http.getConfigurer(FormLoginConfigurer) : undefined;
    return this.#pages.get(factor) ?? form?.getLoginPage();
  }
}

const MESSAGES = {
  'factor.reason=missing': { text: 'One more step: confirm that it is you.' },
  'factor.reason=expired': { text: 'Please confirm again that it is you.' },
};

/**
 * Makes a chain record the factors of its logins. A login's configurer calls it in `init`, with the page that proves its
 * factor, and its token class names that factor: `get factor() { return 'FACTOR_CODE'; }`.
 */
export function enableFactors(http: HttpSecurity, proof?: FactorPage): void {
  let pages = http.getSharedObject(FactorPages);
  if (!pages) {
    pages = new FactorPages(http);
    http
      .setSharedObject(FactorPages, pages)
      .addLoginStep(recordFactors, { first: true })
      .addLoginPageSection({ messages: MESSAGES });
  }
  if (proof) pages.add(proof);
}
