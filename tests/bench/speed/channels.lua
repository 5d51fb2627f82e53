-- Sends random numbers through a pipeline of four coroutines. A 0 ends the stream.
local running, yield, resume = coroutine.running, coroutine.yield, coroutine.resume
local ready, first, last = {}, 0, 0 -- A ring, with room for all the processes.

local function wake(process)
  ready[last + 1] = process
  last = (last + 1) % 8
end

-- A channel holds the one process that waits on it, and the number under way.
local function send(channel, number)
  local receiver = channel.waiting
  if receiver then
    channel.waiting, channel.handed = false, number
    wake(receiver)
  else
    channel.waiting, channel.offered = running(), number
    yield()
  end
end

local function receive(channel)
  local sender = channel.waiting
  if sender then
    channel.waiting = false
    wake(sender)
    return channel.offered
  end
  channel.waiting = running()
  yield()
  return channel.handed
end

local raw, kept, scaled = {}, {}, {}

local function source()
  local seed = 1
  for _ = 1, io.read("n") do
    seed = seed * 16807 % 2147483647
    send(raw, seed)
  end
  send(raw, 0)
end

local function filter()
  local number = receive(raw)
  while number > 0 do
    if number % 3 ~= 0 then send(kept, number) end
    number = receive(raw)
  end
  send(kept, 0)
end

local function scale()
  local number = receive(kept)
  while number > 0 do
    send(scaled, number % 1000 + 1)
    number = receive(kept)
  end
  send(scaled, 0)
end

local function sink()
  local digest, number = 0, receive(scaled)
  while number > 0 do
    digest = (digest * 31 + number) % 1000003
    number = receive(scaled)
  end
  print(digest)
end

for _, body in ipairs({ source, filter, scale, sink }) do wake(coroutine.create(body)) end
while first ~= last do
  local process = ready[first + 1]
  first = (first + 1) % 8
  assert(resume(process))
end
