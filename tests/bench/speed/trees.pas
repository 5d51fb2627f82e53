{ Builds, counts and drops many binary trees, while a large one stays alive. }
program Trees;
{$mode objfpc}

type
  PTree = ^TTree;
  TTree = record left, right: PTree end;

function Build(depth: LongInt): PTree;
begin
  New(Result);
  if depth = 0 then
  begin
    Result^.left := nil;
    Result^.right := nil
  end
  else
  begin
    Result^.left := Build(depth - 1);
    Result^.right := Build(depth - 1)
  end
end;

function Count(t: PTree): LongInt;
begin
  if t^.left = nil then Exit(1);
  Result := 1 + Count(t^.left) + Count(t^.right)
end;

procedure Drop(t: PTree);
begin
  if t^.left <> nil then
  begin
    Drop(t^.left);
    Drop(t^.right)
  end;
  Dispose(t)
end;

var
  lasting, t: PTree;
  depth, nodes, i: LongInt;
  many: LongInt = 8;
begin
  Read(depth);
  lasting := Build(depth);
  while depth >= 4 do
  begin
    nodes := 0;
    for i := 1 to many do
    begin
      t := Build(depth);
      Inc(nodes, Count(t));
      Drop(t)
    end;
    WriteLn(depth, ' ', nodes);
    Dec(depth, 4);
    many := many * 16
  end;
  WriteLn(Count(lasting))
end.
