// Redis runs a script as one step, which makes each operation atomic. Numbers are stored as the text that they came
// in, or through %d, because Lua would print a time with an exponent. A script touches only the keys that it declares.

/** Begins each script that `RedisConnection.run` is given. The last of ARGV is a deadline by the server's clock, or empty. */
const PRELUDE = `
local deadline = tonumber(table.remove(ARGV))
if deadline then
  local time = redis.call('TIME')
  if time[1] * 1000 + time[2] / 1000 >= deadline then return redis.error_reply('LATE the deadline has passed') end
end`;

/** A full server refuses only a script's first write, and only one that can take memory. This one changes nothing. */
const ALLOW_WHEN_FULL = `redis.call('HDEL', KEYS[1], '')`;

/** Fails on a server that is not the primary of KEYS[1], which does not exist. Gives the server's time, if allowed. */
export const HEARTBEAT = `
redis.call('DEL', KEYS[1])
local allowed, time = pcall(redis.call, 'TIME')
return allowed and time[1] * 1000 + math.floor(time[2] / 1000)`;

/** ARGV: the key prefix, the time, the timeout, and then the script's own. */
const SESSIONS = `${PRELUDE}
local prefix, now, timeout = ARGV[1], ARGV[2], ARGV[3]
local declared = {}
for _, key in ipairs(KEYS) do declared[key] = true end
local function live(key)
  local found = redis.call('HMGET', key, 'version', 'accessed')
  return found[1] == '1' and now - found[2] < tonumber(timeout)
end`;

/**
 * For a script that changes a user's list. KEYS[1] is the session, and ARGV 4 its id. Only the session says whose it is:
 * if that list is not declared, the script changes nothing and returns the user's key, for a second try.
 */
const LISTED = `${SESSIONS}
local key, id = KEYS[1], ARGV[4]
local user = redis.call('HGET', key, 'index')
local list = user and prefix .. 'principal:' .. user
if list and not declared[list] then return user end
local function unlist()
  if list then redis.call('ZREM', list, id) end
end
local function touch(key, id)
  redis.call('HSET', key, 'accessed', now)
  redis.call('PEXPIRE', key, timeout)
  local user = redis.call('HGET', key, 'index')
  if not user then return end
  local list = prefix .. 'principal:' .. user
  redis.call('ZADD', list, now, id)
  redis.call('ZREMRANGEBYSCORE', list, '-inf', string.format('%d', now - timeout))
  redis.call('PEXPIRE', list, timeout)
end`;

/**
 * ARGV 5: `create`, `update` or `clear`. Then pairs of a field and `=` before its text, or nothing to remove it.
 * The list of a new user is among the keys.
 */
export const WRITE = `${LISTED}
local mode = ARGV[5]
if mode ~= 'create' and not live(key) then return 0 end
local grows = mode == 'create'
for i = 7, #ARGV, 2 do grows = grows or ARGV[i] ~= '' end
if grows then redis.call('HSET', key, 'version', '1') else ${ALLOW_WHEN_FULL} end
unlist()
if mode ~= 'update' then
  for _, field in ipairs(redis.call('HKEYS', key)) do
    if field:sub(1, 1) == ':' or (mode == 'create' and field ~= 'version') then redis.call('HDEL', key, field) end
  end
end
for i = 6, #ARGV, 2 do
  if ARGV[i + 1] == '' then redis.call('HDEL', key, ARGV[i]) else redis.call('HSET', key, ARGV[i], ARGV[i + 1]:sub(2)) end
end
touch(key, id)
return 1`;

export const TOUCH = `${LISTED}
if not live(key) then return 0 end
${ALLOW_WHEN_FULL}
touch(key, id)
return 1`;

/** KEYS[2] and ARGV 5: the new session and its id. */
export const CHANGE_ID = `${LISTED}
if not live(key) then return 0 end
unlist()
redis.call('RENAME', key, KEYS[2])
touch(KEYS[2], ARGV[5])
return 1`;

export const DELETE = `${LISTED}
local was = live(key)
unlist()
redis.call('DEL', key)
return was and 1 or 0`;

export const EXPIRE = `${SESSIONS}
if not live(KEYS[1]) then return end
${ALLOW_WHEN_FULL}
redis.call('HSET', KEYS[1], 'expired', '1')`;

/** KEYS: a user's list, and the sessions that it had a moment ago. One that was listed since then is live. */
export const FIND = `${SESSIONS}
local found, listed = {}, redis.call('ZRANGE', KEYS[1], 0, -1, 'WITHSCORES')
for i = 1, #listed, 2 do
  local key = prefix .. 'session:' .. listed[i]
  if not declared[key] then
    found[#found + 1] = { listed[i], listed[i + 1], false }
  elseif live(key) then
    found[#found + 1] = { listed[i], unpack(redis.call('HMGET', key, 'accessed', 'expired')) }
  end
end
return found`;

/** ARGV: the owner, and the lease in milliseconds. The DEL lets a full server grant it. */
export const CLAIM = `${PRELUDE}
if (redis.call('GET', KEYS[1]) or ARGV[1]) ~= ARGV[1] then return 0 end
redis.call('DEL', KEYS[1])
redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
return 1`;

/** ARGV: the owner. */
export const RELEASE = `${PRELUDE}
if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end`;

/** ARGV: the time, the amount, the length of a new window, and `true` if a full server must create the counter too. */
export const INCREMENT = `${PRELUDE}
local now, stored = tonumber(ARGV[1]), redis.call('HMGET', KEYS[1], 'count', 'end')
local count, ends = tonumber(stored[1]), tonumber(stored[2])
if not ends or ends <= now then count, ends = 0, now + ARGV[3] end
count = count + ARGV[2]
if ARGV[2] == '0' then return { count, count > 0 and ends or now } end
if count <= 0 then
  redis.call('DEL', KEYS[1])
  return { 0, now }
end
if stored[1] or ARGV[4] == 'true' then ${ALLOW_WHEN_FULL} end
redis.call('HSET', KEYS[1], 'count', string.format('%d', count), 'end', string.format('%d', ends))
redis.call('PEXPIRE', KEYS[1], string.format('%d', ends - now))
return { count, ends }`;

export const TIME = `return redis.call('TIME')`;

/** ARGV: the text, and its time to live. */
export const PUT = `${PRELUDE}
redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])`;

/** Does what GETDEL does, which servers before Redis 6.2 lack. */
export const TAKE = `${PRELUDE}
local text = redis.call('GET', KEYS[1])
redis.call('DEL', KEYS[1])
return text`;
