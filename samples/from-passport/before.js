import { randomUUID } from 'node:crypto';
import express from 'express';
import session from 'express-session';
import passport from 'passport';
import { findAccount, local } from './accounts.js';
import { routes } from './routes.js';

passport.use(local);
passport.serializeUser((user, done) => done(null, user.id));
passport.deserializeUser((id, done) => done(null, findAccount(id)));

const app = express();
app.use(express.urlencoded({ extended: false }));
app.use(session({ secret: randomUUID(), resave: false, saveUninitialized: false }));
app.use(passport.session());
app.post('/login', passport.authenticate('local', { successRedirect: '/me', failureRedirect: '/login?error' }));
app.use(routes);

const server = app.listen(Number(process.env.PORT ?? 8080), '127.0.0.1', () => {
  console.log(`Listening on http://127.0.0.1:${server.address().port}/`);
});
