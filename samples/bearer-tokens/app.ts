import { generateKeyPairSync } from 'node:crypto';
import { Router } from 'express';
import { Bean, run } from 'haricot';
import { EnableWebSecurity, HttpSecurity, JwtDecoder, SecurityFilterChain } from 'haricot/security';
import { JoseJwtDecoder } from 'haricot/security/jwt';
import { Routes } from 'haricot/web';
import { SignJWT } from 'jose';

// The sample acts as its own issuer, with a new key at each start, and gives a token to whoever asks:
//   curl -H "Authorization: Bearer $(curl -s localhost:8080/demo-token?scope=reports)" localhost:8080/reports
const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });

function demoToken(scope: unknown): Promise<string> {
  return new SignJWT({ sub: 'ada', aud: 'sample', scope })
    .setProtectedHeader({ alg: 'ES256' })
    .setExpirationTime('10m')
    .sign(privateKey);
}

@EnableWebSecurity()
class App {
  // With a real issuer, drop this bean, add JwtStarter and set security.oauth2.resourceserver.jwt.issuer-uri.
  @Bean(JwtDecoder)
  decoder() {
    return JoseJwtDecoder.withPublicKey(publicKey, { audiences: ['sample'] });
  }

  @Bean(SecurityFilterChain, { inject: [HttpSecurity] })
  chain(http: HttpSecurity) {
    return http
      .authorizeHttpRequests((rules) => {
        rules.requestMatchers('/demo-token').permitAll();
        rules.requestMatchers('/reports/**').hasAuthority('SCOPE_reports');
        rules.anyRequest().authenticated();
      })
      .oauth2ResourceServer((server) => server.jwt())
      .build();
  }

  @Bean(Routes)
  routes() {
    return Router()
      .get('/demo-token', async (req, res) => res.type('text').send(await demoToken(req.query.scope)))
      .get('/reports', (req, res) => res.json({ reader: req.authentication?.name, reports: ['sales', 'stock'] }));
  }
}

await run(App);
