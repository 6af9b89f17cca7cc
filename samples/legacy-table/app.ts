import { Router } from 'express';
import { Bean, Configuration, run } from 'haricot';
import { DataSource, DataStarter } from 'haricot/data';
import { UserDetailsServiceAutoConfiguration } from 'haricot/security';
import { Routes } from 'haricot/web';
import { StaffLogin } from './staff-login.js';
import { StaffTable } from './staff-table.js';

@Configuration()
class App {
  @Bean(Routes, { inject: [DataSource] })
  routes(sql: DataSource) {
    return Router()
      .get('/', (req, res) => res.json({ name: req.authentication?.name, roles: req.authentication?.authorities }))
      .get('/staff', async (_req, res) => {
        const kind = sql.raw("case when pw_digest like '{bcrypt}%' then 'bcrypt' else 'MD5' end as hash");
        res.json(await sql('staff').select('login', 'blocked', 'left_on', kind).orderBy('staff_no'));
      });
  }
}

// Log in as ada with ada-secret, and open /staff: it shows whose hash a login has upgraded. Then try bob, cy and dee.
await run([DataStarter, StaffTable, StaffLogin, App], {
  // jdbcAuthentication() declares no bean, so the generated user would still be created, and never used.
  exclude: [UserDetailsServiceAutoConfiguration],
});
