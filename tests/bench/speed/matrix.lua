-- Multiplies two square matrices of floats, held as tables of rows.
local function pattern(n, period)
  local m = {}
  for i = 1, n do
    local row = {}
    for j = 1, n do row[j] = ((i - 1) * n + j - 1) % period / period end
    m[i] = row
  end
  return m
end

local function product(a, b)
  local c, n = {}, #a
  for i = 1, n do
    local row, left = {}, a[i]
    for j = 1, n do
      local total = 0.0
      for k = 1, n do total = total + left[k] * b[k][j] end
      row[j] = total
    end
    c[i] = row
  end
  return c
end

local n = io.read("n")
local c, diagonals = product(pattern(n, 7), pattern(n, 11)), 0.0
for i = 1, n do diagonals = diagonals + c[i][i] + c[i][n + 1 - i] end
print(string.format("%.6f", diagonals))
