// Redis runs a script as one step, which makes each operation atomic. Numbers are stored as the text that they came
// in, or through %d, because Lua would print a time with an exponent.

/** Begins each script about sessions. ARGV: the key prefix, the time, the timeout, an id, and then the script's own. */
const SESSIONS = `
local prefix, now, timeout, id = ARGV[1], ARGV[2], ARGV[3], ARGV[4]
local function session(id) return prefix .. 'session:' .. id end
local function live(id)
  local found = redis.call('HMGET', session(id), 'version', 'accessed')
  return found[1] == '1' and now - found[2] < tonumber(timeout)
end
local function index(id)
  local user = redis.call('HGET', session(id), 'index')
  return user and prefix .. 'principal:' .. user
end
local function unlist(id)
  local list = index(id)
  if list then redis.call('ZREM', list, id) end
end
local function touch(id)
  redis.call('HSET', session(id), 'accessed', now)
  redis.call('PEXPIRE', session(id), timeout)
  local list = index(id)
  if not list then return end
  redis.call('ZADD', list, now, id)
  redis.call('ZREMRANGEBYSCORE', list, '-inf', string.format('%d', now - timeout))
  redis.call('PEXPIRE', list, timeout)
end
`;

/** ARGV 5: `create`, `update` or `clear`. Then pairs of a field and `=` before its text, or nothing to remove it. */
export const WRITE = `${SESSIONS}
local mode, key = ARGV[5], session(id)
if mode ~= 'create' and not live(id) then return 0 end
redis.call('HSET', key, 'version', '1')
unlist(id)
if mode ~= 'update' then
  for _, field in ipairs(redis.call('HKEYS', key)) do
    if field:sub(1, 1) == ':' or (mode == 'create' and field ~= 'version') then redis.call('HDEL', key, field) end
  end
end
for i = 6, #ARGV, 2 do
  if ARGV[i + 1] == '' then redis.call('HDEL', key, ARGV[i]) else redis.call('HSET', key, ARGV[i], ARGV[i + 1]:sub(2)) end
end
touch(id)
return 1`;

export const TOUCH = `${SESSIONS}
if live(id) then touch(id) end`;

/** ARGV 5: the new id. */
export const CHANGE_ID = `${SESSIONS}
if not live(id) then return 0 end
unlist(id)
redis.call('RENAME', session(id), session(ARGV[5]))
touch(ARGV[5])
return 1`;

export const DELETE = `${SESSIONS}
local was = live(id)
unlist(id)
redis.call('DEL', session(id))
return was and 1 or 0`;

export const EXPIRE = `${SESSIONS}
if live(id) then redis.call('HSET', session(id), 'expired', '1') end`;

/** The id is the user's key. */
export const FIND = `${SESSIONS}
local found = {}
for _, each in ipairs(redis.call('ZRANGE', prefix .. 'principal:' .. id, 0, -1)) do
  if live(each) then found[#found + 1] = { each, unpack(redis.call('HMGET', session(each), 'accessed', 'expired')) } end
end
return found`;

/** ARGV: the owner, and the lease in milliseconds. */
export const CLAIM = `
if (redis.call('GET', KEYS[1]) or ARGV[1]) ~= ARGV[1] then return 0 end
redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
return 1`;

/** ARGV: the owner. */
export const RELEASE = `
if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end`;

/** ARGV: the time, the amount, and the length of a new window. */
export const INCREMENT = `
local now, stored = tonumber(ARGV[1]), redis.call('HMGET', KEYS[1], 'count', 'end')
local count, ends = tonumber(stored[1]), tonumber(stored[2])
if not ends or ends <= now then count, ends = 0, now + ARGV[3] end
count = count + ARGV[2]
if count <= 0 then
  redis.call('DEL', KEYS[1])
  return { 0, now }
end
redis.call('HSET', KEYS[1], 'count', string.format('%d', count), 'end', string.format('%d', ends))
redis.call('PEXPIRE', KEYS[1], string.format('%d', ends - now))
return { count, ends }`;

/** Does what GETDEL does, which servers before Redis 6.2 lack. */
export const TAKE = `
local text = redis.call('GET', KEYS[1])
redis.call('DEL', KEYS[1])
return text`;
