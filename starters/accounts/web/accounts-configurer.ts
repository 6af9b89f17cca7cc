import {
  AbstractHttpConfigurer,
  AuthorizationFilter,
  CsrfFilter,
  type DescribedPart,
  FormLoginConfigurer,
  type HttpSecurity,
  type LoginPageSection,
  LoginThrottlingConfigurer,
  RememberMeServices,
  TokenBasedRememberMeServices,
  UserDetailsService,
  userDetailsServiceOf,
} from 'haricot/security';
import { AccountUsers } from '../account-users.js';
import { StartupChecks } from '../startup-checks.js';
import { accountEndpoints } from './account-page.js';
import { link } from './account-views.js';
import { AccountsFilter } from './accounts-filter.js';
import { confirmEmailEndpoints } from './email-change.js';
import { lateRepeats } from './late-repeats.js';
import type { PageServices } from './page-services.js';
import { passwordResetEndpoints } from './password-reset.js';
import { NOTICES, PATHS } from './paths.js';
import { signUpEndpoints } from './sign-up.js';

const LOGIN_NOTICES = ['account-confirmed', 'password-reset', 'email-changed', 'account-deleted'] as const;

/** Adds the account pages to each chain whose users are the accounts. */
export class AccountsConfigurer extends AbstractHttpConfigurer {
  constructor(
    private readonly services: PageServices,
    private readonly parts: readonly DescribedPart[],
  ) {
    super();
  }

  /** The limit by account is NIST's highest, since whoever reaches it keeps the owner out too. */
  override init(http: HttpSecurity): void {
    if (!this.services.properties.loginThrottling || http.getConfigurer(LoginThrottlingConfigurer)) return;
    http.loginThrottling((throttling) => throttling.byAccount({ maxFailures: 100 }));
  }

  override async configure(http: HttpSecurity): Promise<void> {
    const { services, parts } = this;
    const rememberMe = http.getSharedObject(RememberMeServices);
    if (rememberMe instanceof TokenBasedRememberMeServices) {
      const own = rememberMe.isRevoked;
      rememberMe.isRevoked = async (username, issuedAt) =>
        (await own?.(username, issuedAt)) || services.editor.cutoffs.isRevoked(username, issuedAt);
    }
    const users = await http.context.getBeanProvider(UserDetailsService).getIfUnique();
    if (!users || (await userDetailsServiceOf(http)) !== users) return;
    (await http.context.resolveBean(StartupChecks)).isServed = true;

    const { signupEnabled } = services.properties;
    const loginPage = http.getConfigurer(FormLoginConfigurer)?.getLoginPage() ?? '/login';
    // The app's own service may know names that are not addresses.
    const usernameLabel = users instanceof AccountUsers ? 'E-mail address' : undefined;
    const open = {
      ...(signupEnabled && signUpEndpoints(services)),
      ...passwordResetEndpoints(services),
      ...confirmEmailEndpoints(services, users),
    };
    const site = { loginPage, passwordHint: services.passwords.hint };
    // The open pages need no permitAll. The app's rules do apply to the account page.
    http
      .localUsers(users)
      .addLoginPageSection({ ...loginPageLinks(signupEnabled), usernameLabel })
      .addFilterBefore(new AccountsFilter(lateRepeats(services), site, { endpoints: [] }), CsrfFilter)
      .addFilterBefore(new AccountsFilter(open, site, { parts }), AuthorizationFilter)
      .addFilterAfter(new AccountsFilter(accountEndpoints(services, users), site), AuthorizationFilter);
  }
}

function loginPageLinks(signupEnabled: boolean): LoginPageSection {
  return {
    footer: true,
    messages: Object.fromEntries(LOGIN_NOTICES.map((flag) => [flag, { text: NOTICES[flag] }])),
    render: (req) => [
      link(req, PATHS.forgotPassword, 'Forgot your password?'),
      signupEnabled && link(req, PATHS.signUp, 'Sign up'),
    ],
  };
}
