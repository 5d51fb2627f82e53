-- Makes words of random letters, and counts them in Lua's own hash table. LuaJIT has no `//`.
local char, unpack = string.char, unpack
local first_letter, letters = string.byte("a"), {}

local function word_of(digits)
  local length = 0
  while digits > 0 do
    length = length + 1
    local digit = digits % 6
    letters[length] = first_letter + digit
    digits = (digits - digit) / 6
  end
  return char(unpack(letters, 1, length))
end

local counts, seed, different, most = {}, 1, 0, 0
for _ = 1, io.read("n") do
  seed = seed * 16807 % 2147483647
  local word = word_of(seed % 100000 + 1)
  local seen = (counts[word] or 0) + 1
  counts[word] = seen
  if seen == 1 then different = different + 1 end
  if seen > most then most = seen end
end
print(different .. " " .. most)
