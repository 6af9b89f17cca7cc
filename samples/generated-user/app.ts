import { Router } from 'express';
import { Bean, run } from 'haricot';
import { EnableWebSecurity } from 'haricot/security';
import { Routes } from 'haricot/web';

// This app declares no users, so Haricot creates one. Log in as "user", with the password in the log.
@EnableWebSecurity()
class App {
  @Bean(Routes)
  routes() {
    return Router().get(['/', '/hello'], (req, res) => res.type('text').send(`Hello, ${req.authentication?.name}`));
  }
}

await run(App);
