{ Counts the ways to place n queens, by backtracking. }
program Queens;
{$mode objfpc}

function Place(var columns, rising, falling: array of Boolean; row, n: LongInt): LongInt;
var column, up, down: LongInt;
begin
  if row = n then Exit(1);
  Result := 0;
  for column := 0 to n - 1 do
  begin
    up := row + column;
    down := row - column + n;
    if not (columns[column] or rising[up] or falling[down]) then
    begin
      columns[column] := True; rising[up] := True; falling[down] := True;
      Inc(Result, Place(columns, rising, falling, row + 1, n));
      columns[column] := False; rising[up] := False; falling[down] := False
    end
  end
end;

var
  columns: array of Boolean = nil;
  rising: array of Boolean = nil;
  falling: array of Boolean = nil;
  n: LongInt;
begin
  Read(n);
  SetLength(columns, n);
  SetLength(rising, 2 * n);
  SetLength(falling, 2 * n);
  WriteLn(Place(columns, rising, falling, 0, n))
end.
