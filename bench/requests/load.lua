-- wrk -s load.lua URL -- FILE FIRST
-- Each line of FILE is a header, a tab, and the body that must come back. They are sent in turn, from line FIRST + 1.
local headers, bodies, thread = {}, {}
local before = 'GET ' .. wrk.path .. ' HTTP/1.1\r\nHost: localhost\r\nAccept: text/html\r\n'

function setup(only)
  thread = only
end

function init(args)
  for line in io.lines(args[1]) do
    local tab = line:find('\t', 1, true)
    headers[#headers + 1] = line:sub(1, tab - 1)
    bodies[line:sub(tab + 1)] = true
  end
  position, wrong = tonumber(args[2]), 0
  io.write('started\n')
  io.flush()
end

function request()
  position = position % #headers + 1
  return before .. headers[position] .. '\r\n\r\n'
end

function response(status, _, body)
  if status ~= 200 or not bodies[body] then wrong = wrong + 1 end
end

function done(summary)
  local errors = summary.errors
  local failed = thread:get('wrong') + errors.connect + errors.read + errors.write
  local format = '{"responses": %d, "micros": %d, "failed": %d, "position": %d}\n'
  io.write(format:format(summary.requests, summary.duration, failed, thread:get('position')))
end
