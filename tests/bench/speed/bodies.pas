{ Moves a heavy body and four light ones under gravity, held as an array of records. }
program Bodies;
{$mode objfpc}

type
  TBody = record x, y, z, vx, vy, vz, mass: Double end;

procedure Attract(var a, b: TBody; dt: Double); inline;
var dx, dy, dz, square, pull: Double;
begin
  dx := a.x - b.x; dy := a.y - b.y; dz := a.z - b.z;
  square := dx * dx + dy * dy + dz * dz;
  pull := dt / (square * Sqrt(square));
  a.vx := a.vx - dx * b.mass * pull;
  a.vy := a.vy - dy * b.mass * pull;
  a.vz := a.vz - dz * b.mass * pull;
  b.vx := b.vx + dx * a.mass * pull;
  b.vy := b.vy + dy * a.mass * pull;
  b.vz := b.vz + dz * a.mass * pull
end;

procedure Drift(var b: TBody; dt: Double); inline;
begin
  b.x := b.x + dt * b.vx;
  b.y := b.y + dt * b.vy;
  b.z := b.z + dt * b.vz
end;

procedure Advance(var all: array of TBody; dt: Double);
var i, j: LongInt;
begin
  for i := 0 to High(all) do
  begin
    for j := i + 1 to High(all) do Attract(all[i], all[j], dt);
    Drift(all[i], dt)
  end
end;

const
  Tenth: Double = 0.1;
var
  all: array[0..4] of TBody;
  steps, i: LongInt;
  distance: Double;
begin
  Read(steps);
  all[0].mass := 40;
  for i := 1 to 4 do
  begin
    distance := i;
    all[i].x := 5 * distance;
    all[i].z := Tenth * distance;
    all[i].vy := Sqrt(8 / distance);
    all[i].mass := 0.01
  end;
  for i := 1 to steps do Advance(all, 0.01);
  WriteLn(all[4].x:0:6, ' ', all[4].y:0:6)
end.
