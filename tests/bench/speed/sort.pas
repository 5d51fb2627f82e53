{ Quicksort, through variable parameters. }
program Quicksort;
{$mode objfpc}

{$include inc/random.inc}

procedure Exchange(var a, b: LongInt); inline;
var kept: LongInt;
begin
  kept := a; a := b; b := kept
end;

procedure Sort(var x: array of LongInt; first, last: LongInt);
var pivot, i, j: LongInt;
begin
  pivot := x[(first + last) div 2];
  i := first;
  j := last;
  while i <= j do
  begin
    while x[i] < pivot do Inc(i);
    while x[j] > pivot do Dec(j);
    if i <= j then
    begin
      Exchange(x[i], x[j]);
      Inc(i);
      Dec(j)
    end
  end;
  if first < j then Sort(x, first, j);
  if i < last then Sort(x, i, last)
end;

var
  x: array of LongInt = nil;
  n, i: LongInt;
  seed: LongInt = 1;
  digest: LongInt = 0;
begin
  Read(n);
  SetLength(x, n);
  for i := 0 to n - 1 do x[i] := NextRandom(seed);
  Sort(x, 0, n - 1);
  for i in x do digest := (digest * 31 + i mod 1000) mod 1000003;
  WriteLn(digest)
end.
