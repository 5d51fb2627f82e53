{ Recursive calls: the Fibonacci numbers by their definition. }
program Calls;
{$mode objfpc}

function Fibonacci(n: LongInt): LongInt;
begin
  if n < 2 then Exit(n);
  Result := Fibonacci(n - 1) + Fibonacci(n - 2)
end;

var n: LongInt;
begin
  Read(n);
  WriteLn(Fibonacci(n))
end.
