-- Builds, counts and drops many binary trees, while a large one stays alive.
local function build(depth)
  if depth == 0 then return {} end
  return { build(depth - 1), build(depth - 1) }
end

local function count(t)
  local left = t[1]
  if not left then return 1 end
  return 1 + count(left) + count(t[2])
end

local deepest = io.read("n")
local lasting, trees = build(deepest), 8
for depth = deepest, 4, -4 do
  local nodes = 0
  for _ = 1, trees do nodes = nodes + count(build(depth)) end
  print(depth .. " " .. nodes)
  trees = trees * 16
end
print(count(lasting))
