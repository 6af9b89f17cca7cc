// Login by a texted code, as a package of its own. It uses only what any app can import.
import { AutoConfiguration, Bean, starter } from 'haricot';
import {
  AbstractAuthenticationFilterConfigurer,
  type Customizer,
  HttpSecurity,
  SecurityStarter,
  UserDetailsService,
} from 'haricot/security';
import { OneTimeValues, SessionTypes } from 'haricot/session';
import { CodeProvider, CodeSender, CodeToken } from './codes.js';
import { CodeLoginFilter, SendCodeFilter, sendCodeForm } from './filters.js';

export { CodeSender };

/** The options of `http.codeLogin()`. */
export class CodeLoginConfigurer extends AbstractAuthenticationFilterConfigurer<CodeLoginFilter> {
  private provider!: CodeProvider;

  constructor() {
    super(new CodeLoginFilter('/login/code'), '/login/code');
  }

  override async init(http: HttpSecurity): Promise<void> {
    const { context } = http;
    this.provider = new CodeProvider(
      await context.resolveBean(UserDetailsService),
      await context.resolveBean(OneTimeValues),
      await context.resolveBean(CodeSender),
    );
    http.authenticationProvider(this.provider).addLoginPageSection({ render: sendCodeForm });
    await super.init(http);
  }

  override async configure(http: HttpSecurity): Promise<void> {
    await super.configure(http);
    http.addFilterBefore(new SendCodeFilter(this.provider, this.getLoginProcessingUrl(), http.logger), CodeLoginFilter);
  }
}

declare module 'haricot/security' {
  interface HttpSecurity {
    /** Login by a code that the `CodeSender` bean texts to the user. */
    codeLogin(customizer?: Customizer<CodeLoginConfigurer>): this;
  }
}
HttpSecurity.register('codeLogin', CodeLoginConfigurer);

@AutoConfiguration({ name: 'CodeLoginAutoConfiguration' })
class CodeLoginAutoConfiguration {
  /** Lets a shared session store hold these logins. */
  @Bean(SessionTypes)
  codeLoginSessionTypes(): SessionTypes {
    return { 'code-login.CodeToken': CodeToken };
  }
}

export default starter('code-login', [SecurityStarter, CodeLoginAutoConfiguration]);
