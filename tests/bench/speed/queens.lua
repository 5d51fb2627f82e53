-- Counts the ways to place n queens, by backtracking.
local function place(columns, rising, falling, row, n)
  if row > n then return 1 end
  local ways = 0
  for column = 1, n do
    local up, down = row + column, row - column + n
    if not (columns[column] or rising[up] or falling[down]) then
      columns[column], rising[up], falling[down] = true, true, true
      ways = ways + place(columns, rising, falling, row + 1, n)
      columns[column], rising[up], falling[down] = false, false, false
    end
  end
  return ways
end

local function flags(count)
  local all = {}
  for i = 1, count do all[i] = false end
  return all
end

local n = io.read("n")
print(place(flags(n), flags(2 * n), flags(2 * n), 1, n))
