// Log in as "ada" with a texted code. This app has no phone line, so the "text" is shown at /phone.
import { Router } from 'express';
import { Bean, Import, run } from 'haricot';
import {
  EnableWebSecurity,
  HttpSecurity,
  InMemoryUserDetailsManager,
  SecurityFilterChain,
  User,
  UserDetailsService,
} from 'haricot/security';
import { Routes } from 'haricot/web';
import CodeLoginStarter, { CodeSender } from './starter/index.js';

// An app that installs the package needs no @Import: the starter is found through its package.json.
@EnableWebSecurity()
@Import(CodeLoginStarter)
class App {
  private lastText = 'No text has come yet.';

  @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
  chain(http: HttpSecurity) {
    return http
      .authorizeHttpRequests((rules) => rules.requestMatchers('/phone').permitAll().anyRequest().authenticated())
      .formLogin()
      .codeLogin()
      .loginThrottling()
      .build();
  }

  @Bean(CodeSender)
  sender(): CodeSender {
    return { send: (user, code) => void (this.lastText = `${user.username}, your code is ${code}`) };
  }

  @Bean(UserDetailsService)
  users() {
    return new InMemoryUserDetailsManager(User.withUsername('ada').password('{noop}secret').roles('USER').build());
  }

  @Bean(Routes)
  routes() {
    return Router()
      .get('/', (req, res) => res.type('text').send(`Hello, ${req.authentication?.name}`))
      .get('/phone', (_req, res) => res.type('text').send(this.lastText));
  }
}

await run(App, { properties: { 'server.address': '127.0.0.1' } });
