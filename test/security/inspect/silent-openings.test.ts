import { expect } from 'chai';
import express, { Router } from 'express';
import { Order } from 'haricot';
import { HttpSecurity, SecurityFilterChain, UserDetailsService } from 'haricot/security';
import { Middleware, Routes, WebServer } from 'haricot/web';
import { echo, securedApp, user, usersOf } from '../../support/secured-app.js';

const appOf = (routes, write = (rules) => rules) =>
  securedApp
    .withBean(UserDetailsService, () => usersOf(user('bob', 'USER')))
    .withBean(Routes, () => routes)
    .withBean(
      SecurityFilterChain,
      (http) =>
        http
          .authorizeHttpRequests((rules) => write(rules).anyRequest().authenticated())
          .httpBasic()
          .build(),
      { inject: [HttpSecurity] },
    );
const said = (app) => app.run((_context, log) => log.filter((line) => line.startsWith('WARN')).join('\n'));

describe('a parameter in part of a segment', () => {
  const warningOf = (route, ...patterns) =>
    said(appOf(Router().get(route, echo), (rules) => rules.requestMatchers(patterns).hasRole('ADMIN')));

  for (const [route, pattern, fix] of [
    ['/users/:id.json', '/users/:id.json', "'/users/{id}.json'"],
    ['/v:version/x', '/v:version/x', "'/v{version}/x'"],
    ['/users{/:id}', '/users/:id?', "'/users', '/users/{id}'"],
    ['/trips/:from-:to', '/trips/:from-:to', "'/trips/{from}-{to}'"],
    ['/users/:id', '/users/:id([0-9]+)', "'/users/{id:[0-9]+}'"],
  ]) {
    it(`draws a warning whose fix draws none: ${pattern}`, async () => {
      expect(await warningOf(route, pattern)).to.include(`Write ${fix}.`);
      expect(await warningOf(route, ...fix.slice(1, -1).split("', '"))).to.equal('');
    });
  }

  it('is not seen in a colon that is meant as text', async () => {
    expect(await warningOf('/jobs\\:cancel', '/jobs:cancel')).to.equal('');
    expect(await warningOf('/jobs/:id\\:cancel', '/jobs/{id}:cancel')).to.equal('');
  });
});

describe('an opening rule with *name', () => {
  const warningOf = (pattern) => said(appOf(echo, (rules) => rules.requestMatchers(pattern).permitAll()));

  it('draws a warning only if the name looks like a suffix', async () => {
    expect(await warningOf('/assets/*css')).to.include("write '/assets/{name}css'");
    expect(await warningOf('/assets/*file')).to.equal('');
    expect(await warningOf('/assets/*.css')).to.equal('');
  });
});

describe('a Middleware bean', () => {
  const warningOf = (router, order) =>
    said(appOf(echo).withBean(Middleware, () => router, { annotations: [Order(order)] }));

  it('draws a warning only if it has routes and comes before security', async () => {
    expect(await warningOf(Router().get('/admin', echo), -300)).to.include('before it: GET /admin');
    expect(await warningOf(Router().get('/admin', echo), 0)).to.equal('');
    expect(await warningOf(Router().use(express.json()).options('/*all', echo), -300)).to.equal('');
  });
});

describe('a response behind a login', () => {
  for (const name of ['X-Accel-Expires', 'Cloudflare-CDN-Cache-Control']) {
    it(`loses ${name}, also when the route sets no Cache-Control`, () =>
      appOf(Router().get('/', (_req, res) => res.set(name, '60').send('private'))).run(async (context) => {
        const { status, headers } = await fetch(context.getBean(WebServer).url, {
          headers: { authorization: `Basic ${btoa('bob:bob-pw')}` },
        });
        expect([status, headers.get(name)]).to.eql([200, null]);
        expect(headers.get('cache-control')).to.include('no-store');
      }));
  }
});
