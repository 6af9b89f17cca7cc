import { Router } from 'express';
import { Bean, Import, run } from 'haricot';
import { ApiKeyService, ApiKeyStarter } from 'haricot/api-keys';
import { DataStarter } from 'haricot/data';
import { JwtEncoder, JwtEncoderStarter, JwtSigningKeys } from 'haricot/jwt-encoder';
import { EnableWebSecurity, HttpSecurity, SecurityFilterChain, UserDetailsService } from 'haricot/security';
import { Routes } from 'haricot/web';
import { echo, user, usersOf } from '../support/secured-app.js';

@EnableWebSecurity()
@Import(DataStarter, ApiKeyStarter, JwtEncoderStarter)
class App {
  @Bean(UserDetailsService)
  users() {
    return usersOf(user('ada', 'USER'));
  }

  @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
  chain(http) {
    return http
      .authorizeHttpRequests((rules) => rules.requestMatchers('/me').authenticated().anyRequest().permitAll())
      .oauth2ResourceServer((server) => server.jwt())
      .apiKeys()
      .build();
  }

  @Bean(Routes, { inject: [JwtEncoder, JwtSigningKeys, ApiKeyService] })
  routes(encoder, signingKeys, apiKeys) {
    return Router()
      .get('/sign', async (_req, res) => res.json(await encoder.encode({ claims: { sub: 'ada' } })))
      .get('/rotate', async (_req, res) => res.json((await signingKeys.rotate()) ?? null))
      .get('/retire/:kid', async (req, res) => res.json(await signingKeys.retire(req.params.kid)))
      .get('/create', async (_req, res) => res.json(await apiKeys.create('ada', { name: 'CI' })))
      .get('/revoke/:id', async (req, res) => res.json(await apiKeys.revoke('ada', req.params.id)))
      .use(echo);
  }
}

await run(App);
