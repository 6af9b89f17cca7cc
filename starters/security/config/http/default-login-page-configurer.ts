import { DefaultLoginPageGeneratingFilter } from '../../web/form-login/default-login-page-generating-filter.js';
import { DefaultLogoutPageGeneratingFilter } from '../../web/logout/default-logout-page-generating-filter.js';
import { AbstractHttpConfigurer } from './abstract-http-configurer.js';
import { ExceptionHandlingConfigurer } from './exception-handling-configurer.js';
import type { HttpSecurity } from './http-security.js';
import { LogoutConfigurer } from './logout-configurer.js';

/** Adds the generated login and logout pages, if a login has no page of its own and the chain no entry point of its own. */
export class DefaultLoginPageConfigurer extends AbstractHttpConfigurer {
  override async configure(http: HttpSecurity): Promise<void> {
    const page = http.generatedLoginPage;
    if (!page.isNeeded || http.getConfigurer(ExceptionHandlingConfigurer)?.hasOwnEntryPoint) return;
    await this.addFilter(new DefaultLoginPageGeneratingFilter(page));

    const logout = http.getConfigurer(LogoutConfigurer);
    if (!logout) return;
    page.add({ messages: { logout: { text: 'You have been signed out.' } } });
    await this.addFilter(new DefaultLogoutPageGeneratingFilter(logout.url));
  }
}
