import { Router } from 'express';
import { Bean, run } from 'haricot';
import { EnableAccounts } from 'haricot/accounts';
import { EnableWebSecurity } from 'haricot/security';
import { Routes } from 'haricot/web';

@EnableWebSecurity()
@EnableAccounts()
class App {
  @Bean(Routes)
  routes() {
    return Router().get('/', (req, res) => res.type('text').send(`Hello, ${req.authentication?.name}`));
  }
}

await run(App);
