{ Park and Miller's generator, by Schrage's method so that it stays within 32 bits. }
function NextRandom(var seed: LongInt): LongInt; inline;
begin
  seed := 16807 * (seed mod 127773) - 2836 * (seed div 127773);
  if seed < 0 then seed := seed + MaxLongInt;
  Result := seed
end;
