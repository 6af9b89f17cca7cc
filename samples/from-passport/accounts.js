import bcrypt from 'bcryptjs';
import { Strategy as LocalStrategy } from 'passport-local';

// The app's own users, the same before and after. Log in as ada@example.com, with the password "secret".
const accounts = [];

export const findAccount = (id) => accounts.find((account) => account.id === id);

export async function createAccount(email, password) {
  const passwordHash = await bcrypt.hash(password, 10);
  if (accounts.some((account) => account.email === email)) return undefined;
  accounts.push({ id: accounts.length + 1, email, passwordHash });
  return accounts.at(-1);
}

export const local = new LocalStrategy({ usernameField: 'email' }, (email, password, done) => {
  const account = accounts.find((each) => each.email === email);
  if (!account) return done(null, false);
  bcrypt.compare(String(password), account.passwordHash).then((matches) => done(null, matches && account), done);
});

await createAccount('ada@example.com', 'secret');
