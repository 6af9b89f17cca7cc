// Start a directory with `sh samples/ldap/directory.sh`, and log in as ada or bob with the password "secret".
import { Router } from 'express';
import { Autowired, Bean, run, valueOf } from 'haricot';
import { AuthenticationManagerBuilder, EnableWebSecurity } from 'haricot/security';
import { Routes } from 'haricot/web';

@EnableWebSecurity()
class App {
  @Bean(Routes)
  routes(): Router {
    return Router().get('/', (req, res) => res.json(req.authentication?.principal));
  }

  @Autowired({
    inject: [AuthenticationManagerBuilder, valueOf('${directory.url:ldap://127.0.0.1:3389/dc=example,dc=com}')],
  })
  configure(auth: AuthenticationManagerBuilder, url: string): void {
    auth.ldapAuthentication().contextSource({ url }).userDnPatterns('uid={0},ou=people').groupSearchBase('ou=groups');
  }
}

// The directory is not a bean, so the generated user would not back off by itself.
await run(App, { exclude: ['UserDetailsServiceAutoConfiguration'] });
