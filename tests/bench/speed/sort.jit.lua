-- Quicksort, in place. LuaJIT has no `//`.
local rshift = require("bit").rshift

local function sort(x, low, high)
  local pivot, i, j = x[rshift(low + high, 1)], low, high
  while i <= j do
    while x[i] < pivot do i = i + 1 end
    while x[j] > pivot do j = j - 1 end
    if i <= j then
      x[i], x[j] = x[j], x[i]
      i, j = i + 1, j - 1
    end
  end
  if low < j then sort(x, low, j) end
  if i < high then sort(x, i, high) end
end

local n = io.read("n")
local x, seed, digest = {}, 1, 0
for i = 1, n do
  seed = seed * 16807 % 2147483647
  x[i] = seed
end
sort(x, 1, n)
for i = 1, n do digest = (digest * 31 + x[i] % 1000) % 1000003 end
print(digest)
