// Prints the fixture of a release: copy this folder into a built checkout of it, and run
//   node test/stored-formats/record.js redis://127.0.0.1:6379/15 > version-N.json
// The Redis database must be empty.
import { DataSource } from 'haricot/data';
import * as S from 'haricot/security';
import { WebServer } from 'haricot/web';
import { createClient } from 'redis';
import { startApp } from './app.js';

async function record(properties) {
  const context = await startApp({ 'datasource.url': 'sqlite::memory:', ...properties });
  const { url } = context.getBean(WebServer);
  const users = context.getBean(S.JdbcUserDetailsManager);
  await users.createSchema();
  await context.getBean(S.JdbcTokenRepositoryImpl).createSchema();
  const password = await S.PasswordEncoderFactories.createDelegatingPasswordEncoder().encode('pw');
  for (const name of ['Ada', 'bob', 'eve'])
    await users.createUser(S.User.withUsername(name).password(password).roles('USER').build());

  const cookiesOf = (response) =>
    Object.fromEntries(response.headers.getSetCookie().map((line) => /^([^=]+)=([^;]*)/.exec(line).slice(1)));
  const logIn = (path, username, password) =>
    fetch(url + path, { method: 'POST', body: new URLSearchParams({ username, password }), redirect: 'manual' }).then(
      cookiesOf,
    );
  const ada = await logIn('/login', 'Ada', 'pw');
  const csrfToken = await (await fetch(`${url}/fill`, { headers: { cookie: `SESSION=${ada.SESSION}` } })).text();
  const bob = await logIn('/signed/login', 'bob', 'pw');
  await context.getBean(S.SessionRegistry).expireAllSessions('bob');
  for (const guess of ['one', 'two']) await logIn('/login', 'eve', guess);

  const db = context.getBean(DataSource);
  const schema = await db('sqlite_master')
    .whereNotNull('sql')
    .whereNot('name', 'sqlite_sequence')
    .select('type', 'name', 'sql');
  const rows = {};
  for (const { type, name } of schema) if (type === 'table') rows[name] = await db(name);
  await context.close();
  return { browsers: { ada, bob, csrfToken }, schema: schema.map(({ sql }) => sql), rows };
}

const url = process.argv[2];
const database = await record({ 'session.store': 'database' });
const redis = { ...(await record({ 'session.store': 'redis', 'session.redis.url': url })), commands: [] };
const client = await createClient({ url }).connect();
for (const key of (await client.keys('*')).sort()) {
  const type = await client.type(key);
  if (type === 'hash') redis.commands.push(['HSET', key, ...Object.entries(await client.hGetAll(key)).flat()]);
  else if (type === 'zset') {
    const members = await client.zRangeWithScores(key, 0, -1);
    redis.commands.push(['ZADD', key, ...members.flatMap(({ score, value }) => [String(score), value])]);
  } else redis.commands.push(['SET', key, await client.get(key)]);
  redis.commands.push(['PEXPIRE', key, String(await client.pTTL(key))]);
}
client.destroy();
console.log(JSON.stringify({ database, redis }));
