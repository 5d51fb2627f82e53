(* The same moves without recursion: a stack holds those that wait for a tower to be cleared. *)
program stack;

var
  sizes, sources, goals: array[1..64] of longint;
  top, n, source, goal: longint;
begin
  readln(n);
  top := 0; source := 1; goal := 3;
  while n + top > 0 do
    if n > 0 then
    begin
      top := top + 1;
      sizes[top] := n; sources[top] := source; goals[top] := goal;
      n := n - 1; goal := 6 - source - goal
    end
    else
    begin
      n := sizes[top]; source := sources[top]; goal := goals[top];
      top := top - 1;
      writeln('disc ', n, ' from ', source, ' to ', goal);
      n := n - 1; source := 6 - source - goal
    end
end.
