// Every way to log in, with no account anywhere. Open http://localhost:8080: passkeys need that name, not 127.0.0.1.
// The lines in the log that start with "oidc-provider" are the demo provider reminding us that it is one.
import { Router } from 'express';
import { Bean, Import, run } from 'haricot';
import { factorsOf } from 'haricot/mfa';
import { OAuth2ClientStarter } from 'haricot/oauth2';
import { type OneTimeToken, OneTimeTokenGenerationSuccessHandler, OneTimeTokenStarter } from 'haricot/ott';
import {
  EnableWebSecurity,
  html,
  HttpSecurity,
  InMemoryUserDetailsManager,
  postForm,
  SecurityFilterChain,
  sendPage,
  User,
  UserDetailsService,
} from 'haricot/security';
import { TotpStarter } from 'haricot/totp';
import { Routes } from 'haricot/web';
import { WebAuthnStarter } from 'haricot/webauthn';
import { startDemoProvider } from './demo-provider.js';

const HINT = html`<p>
  The user is <code>ada</code>, with the password <code>secret</code>. The demo provider takes any name and password.
</p>`;

@EnableWebSecurity()
@Import(OAuth2ClientStarter, OneTimeTokenStarter, WebAuthnStarter, TotpStarter)
class App {
  /** A real app mails the link. This one shows it at /inbox. */
  private lastMail: OneTimeToken | undefined;

  @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
  chain(http: HttpSecurity) {
    return http
      .authorizeHttpRequests((rules) => rules.requestMatchers('/inbox').permitAll().anyRequest().authenticated())
      .formLogin()
      .oauth2Login()
      .oneTimeTokenLogin((links) => links.tokenSentUrl('/inbox'))
      .webAuthn((passkeys) => passkeys.rpId('localhost').rpName('Haricot'))
      .totp((totp) => totp.issuer('Haricot'))
      .addLoginPageSection({ footer: true, render: () => HINT })
      .build();
  }

  @Bean(UserDetailsService)
  users() {
    return new InMemoryUserDetailsManager(User.withUsername('ada').password('{noop}secret').roles('USER').build());
  }

  @Bean(OneTimeTokenGenerationSuccessHandler)
  delivery(): OneTimeTokenGenerationSuccessHandler {
    return { handle: (_req, token) => void (this.lastMail = token) };
  }

  @Bean(Routes)
  routes() {
    return Router()
      .get('/', (req, res) =>
        sendPage(res, {
          title: `Hello, ${req.authentication!.name}`,
          content: html`<p>
              You have proved
              <code>${[...factorsOf(req.authentication).keys()].join(', ')}</code>.
            </p>
            <p>
              <a href="/webauthn/register">Add a passkey</a> or
              <a href="/login/totp/setup">set up an authenticator app</a>, and then log in again.
            </p>
            ${postForm(req, '/logout', html`<button type="submit">Log out</button>`)}`,
        }),
      )
      .get('/inbox', (_req, res) =>
        sendPage(res, {
          title: 'Inbox',
          content: this.lastMail
            ? html`<p>
                To ${this.lastMail.username}:
                <a href="/login/ott?token=${this.lastMail.tokenValue}">your link to sign in</a>
              </p>`
            : html`<p>No mail has come. <a href="/login">Ask for a link</a> for <code>ada</code>.</p>`,
        }),
      );
  }
}

await run(App, {
  properties: { 'server.address': '127.0.0.1', 'security.totp.store': 'memory', ...(await startDemoProvider()) },
});
