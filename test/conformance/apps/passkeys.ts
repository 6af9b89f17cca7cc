import { Router } from 'express';
import { Bean, Configuration, Import, Order } from 'haricot';
import { DataSource, DataStarter } from 'haricot/data';
import { HttpSecurity, SecurityFilterChain, User, UserDetailsManager } from 'haricot/security';
import { Routes } from 'haricot/web';
import {
  JdbcPublicKeyCredentialUserEntityRepository,
  JdbcUserCredentialRepository,
  PublicKeyCredentialUserEntityRepository,
  UserCredentialRepository,
  WebAuthnStarter,
} from 'haricot/webauthn';
import { usualRules } from './logins-base.js';

/** Form login and passkeys, which are kept in the embedded database. */
@Configuration()
@Import(DataStarter, WebAuthnStarter)
export class Passkeys {
  @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
  chain(http: HttpSecurity) {
    return usualRules(http)
      .formLogin()
      .webAuthn((passkeys) => passkeys.rpId('localhost').rpName('Haricot').allowedOrigins('http://localhost:8080'))
      .build();
  }

  @Bean(PublicKeyCredentialUserEntityRepository, { inject: [DataSource] })
  async owners(dataSource: DataSource) {
    const owners = new JdbcPublicKeyCredentialUserEntityRepository(dataSource);
    await owners.createSchema();
    return owners;
  }

  @Bean(UserCredentialRepository, { inject: [DataSource] })
  async credentials(dataSource: DataSource) {
    const credentials = new JdbcUserCredentialRepository(dataSource);
    await credentials.createSchema();
    return credentials;
  }

  @Bean(Routes, { inject: [DataSource, UserDetailsManager] })
  @Order(-1)
  accounts(dataSource: DataSource, users: UserDetailsManager) {
    const columnsOf = async (table: string) => Object.keys(await dataSource(table).columnInfo());
    return Router()
      .post('/disable-me', async (req, res) => {
        const user = await users.loadUserByUsername(req.authentication.name);
        await users.updateUser(User.withUserDetails(user).disabled(true).build());
        res.end();
      })
      .get('/public/columns', async (_req, res) => {
        res.json({
          user_entities: await columnsOf('user_entities'),
          user_credentials: await columnsOf('user_credentials'),
        });
      });
  }
}
