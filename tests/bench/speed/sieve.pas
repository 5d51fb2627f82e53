{ The sieve of Eratosthenes, up to limits that grow by one each round. }
program Sieve;
{$mode objfpc}

{ An open array's bounds are checked in line, and a dynamic array's by a call. }
function Strike(var composite: array of Boolean): LongInt;
var i, multiple: LongInt;
begin
  Result := 0;
  for i := 2 to High(composite) do
    if not composite[i] then
    begin
      Inc(Result);
      multiple := i + i;
      while multiple <= High(composite) do
      begin
        composite[multiple] := True;
        Inc(multiple, i)
      end
    end
end;

function CountPrimes(limit: LongInt): LongInt;
var composite: array of Boolean = nil;
begin
  SetLength(composite, limit + 1);
  Result := Strike(composite)
end;

var
  limit, rounds, extra: LongInt;
  total: LongInt = 0;
begin
  Read(limit, rounds);
  for extra := rounds downto 1 do Inc(total, CountPrimes(limit + extra));
  WriteLn(total)
end.
