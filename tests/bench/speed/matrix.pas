{ Multiplies two square matrices of doubles, held as arrays of rows. }
program Matrix;
{$mode objfpc}

type
  TMatrix = array of array of Double;

function Pattern(n, period: LongInt): TMatrix;
var
  i, j: LongInt;
  divisor: Double;
begin
  Result := nil;
  SetLength(Result, n, n);
  divisor := period;
  for i := 0 to n - 1 do
    for j := 0 to n - 1 do Result[i, j] := ((i * n + j) mod period) / divisor
end;

function Product(const a, b: TMatrix): TMatrix;
var
  n, i, j, k: LongInt;
  total: Double;
begin
  n := Length(a);
  Result := nil;
  SetLength(Result, n, n);
  for i := 0 to n - 1 do
    for j := 0 to n - 1 do
    begin
      total := 0;
      for k := 0 to n - 1 do total := total + a[i, k] * b[k, j];
      Result[i, j] := total
    end
end;

var
  c: TMatrix;
  n, i: LongInt;
  diagonals: Double = 0;
begin
  Read(n);
  c := Product(Pattern(n, 7), Pattern(n, 11));
  for i := 0 to n - 1 do diagonals := diagonals + c[i, i] + c[i, n - 1 - i];
  WriteLn(diagonals:0:6)
end.
