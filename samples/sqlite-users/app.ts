import { run } from 'haricot';
import { AdminRoutes } from './admin-routes.js';
import { FirstAdmin } from './first-admin.js';
import { SecurityConfig } from './security-config.js';
import { SiteRoutes } from './site-routes.js';

// Sign up at /signup. Until you set spring.mail.host, the mail with your link is a file that the log names.
//
// Users, sessions, API keys and remember-me tokens share one file in the working directory. To keep them elsewhere,
// start with --datasource.url=sqlite:/some/folder/users.db, or with a postgres:// or mysql:// URL.
await run([SecurityConfig, FirstAdmin, SiteRoutes, AdminRoutes], {
  properties: { 'datasource.url': 'sqlite:sqlite-users.db', 'session.store': 'database' },
});
