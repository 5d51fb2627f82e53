-- The sieve of Eratosthenes, up to limits that grow by one each round.
local function count_primes(limit)
  local composite = {}
  for i = 1, limit do composite[i] = false end
  local count = 0
  for i = 2, limit do
    if not composite[i] then
      count = count + 1
      for multiple = i + i, limit, i do composite[multiple] = true end
    end
  end
  return count
end

local limit, rounds = io.read("n", "n")
local total = 0
for round = rounds, 1, -1 do total = total + count_primes(limit + round) end
print(total)
