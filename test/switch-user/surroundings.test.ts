import { expect } from 'chai';
import express from 'express';
import session from 'express-session';
import { Order } from 'haricot';
import { auditRoutes, trace } from 'haricot/security/inspect';
import { Middleware } from 'haricot/web';
import { visit } from '../support/secured-app.js';
import { audited, exit, impersonate, logIn, me, post, switchApp } from './app.js';

describe('impersonation', () => {
  it('is listed by routes, and traced without an effect', () =>
    visit(switchApp(), async ({ context }) => {
      expect(JSON.stringify(await auditRoutes(context)))
        .to.include('/login/impersonate')
        .and.include('/logout/impersonate');
      const statusFor = async (as) =>
        (await trace(context, { method: 'POST', path: '/login/impersonate?username=bob', as })).answer.status;
      expect([await statusFor('ada'), await statusFor('cy')]).to.eql([302, 403]);
      expect(await audited(context, 'AUTHENTICATION_SWITCH')).to.eql([]);
    }));

  it('works on top of express-session', () => {
    const middleware = express.Router().use(session({ secret: 'test', resave: false, saveUninitialized: false }));
    return visit(
      switchApp().withBean(Middleware, () => middleware, { annotations: [Order(-1000)] }),
      async ({ browser }) => {
        const ada = await logIn(browser(), 'ada');
        await post(ada, '/note');
        const id = ada.cookies.get('connect.sid');
        await impersonate(ada, 'bob');
        expect(ada.cookies.get('connect.sid')).not.to.equal(id);
        expect(await me(ada))
          .to.include({ name: 'bob' })
          .and.not.have.property('note');
        await exit(ada);
        expect(await me(ada)).to.include({ name: 'ada', note: 'by ada' });
      },
    );
  });
});
