(* Reads a number of discs, and writes the moves that take them from peg 1 to peg 3. *)
program recursive;

procedure shift(n, source, goal: longint);
begin
  if n > 0 then
  begin
    shift(n - 1, source, 6 - source - goal);
    writeln('disc ', n, ' from ', source, ' to ', goal);
    shift(n - 1, 6 - source - goal, goal)
  end
end;

var discs: longint;
begin
  readln(discs);
  shift(discs, 1, 3)
end.
