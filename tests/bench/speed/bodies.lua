-- Moves a heavy body and four light ones under gravity, held as a table of tables.
local sqrt = math.sqrt

local function advance(bodies, dt)
  local count = #bodies
  for i = 1, count do
    local a = bodies[i]
    local x, y, z, vx, vy, vz, mass = a.x, a.y, a.z, a.vx, a.vy, a.vz, a.mass
    for j = i + 1, count do
      local b = bodies[j]
      local dx, dy, dz, other = x - b.x, y - b.y, z - b.z, b.mass
      local square = dx * dx + dy * dy + dz * dz
      local pull = dt / (square * sqrt(square))
      vx = vx - dx * other * pull
      vy = vy - dy * other * pull
      vz = vz - dz * other * pull
      b.vx = b.vx + dx * mass * pull
      b.vy = b.vy + dy * mass * pull
      b.vz = b.vz + dz * mass * pull
    end
    a.vx, a.vy, a.vz = vx, vy, vz
    a.x, a.y, a.z = x + dt * vx, y + dt * vy, z + dt * vz
  end
end

local bodies = { { x = 0.0, y = 0.0, z = 0.0, vx = 0.0, vy = 0.0, vz = 0.0, mass = 40.0 } }
for i = 1, 4 do
  bodies[i + 1] =
    { x = 5.0 * i, y = 0.0, z = 0.1 * i, vx = 0.0, vy = sqrt(8.0 / i), vz = 0.0, mass = 0.01 }
end
for _ = 1, io.read("n") do advance(bodies, 0.01) end
print(string.format("%.6f %.6f", bodies[5].x, bodies[5].y))
