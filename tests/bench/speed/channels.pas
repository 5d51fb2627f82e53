{ Sends random numbers through a pipeline of four processes. A 0 ends the stream.
  Pascal has no coroutines, and threads would be far slower. So each process is an object that
  remembers what it does next, and runs until it must wait. }
program Channels;
{$mode objfpc}

{$include inc/random.inc}

type
  TProcess = class;
  TChannel = record waiting: TProcess end;
  TState = (Receiving, Deciding, Ended);

  TProcess = class
    number: LongInt;
    state: TState;
    procedure Run; virtual; abstract;
    function Send(var channel: TChannel): Boolean;
    function Receive(var channel: TChannel): Boolean;
  end;

  TSource = class(TProcess) left, seed: LongInt; procedure Run; override; end;
  TFilter = class(TProcess) procedure Run; override; end;
  TScale = class(TProcess) procedure Run; override; end;
  TSink = class(TProcess) digest: LongInt; procedure Run; override; end;

var
  ready: array[0..7] of TProcess;
  first: LongInt = 0;
  last: LongInt = 0;
  raw, kept, scaled: TChannel;

procedure Wake(process: TProcess); inline;
begin
  ready[last] := process;
  last := (last + 1) and 7
end;

{ Send and Receive tell whether the process can go on at once. }
function TProcess.Send(var channel: TChannel): Boolean;
begin
  Result := channel.waiting <> nil;
  if not Result then channel.waiting := Self
  else
  begin
    channel.waiting.number := number;
    Wake(channel.waiting);
    channel.waiting := nil
  end
end;

function TProcess.Receive(var channel: TChannel): Boolean;
begin
  state := Deciding;
  Result := channel.waiting <> nil;
  if not Result then channel.waiting := Self
  else
  begin
    number := channel.waiting.number;
    Wake(channel.waiting);
    channel.waiting := nil
  end
end;

procedure TSource.Run;
begin
  while left >= 0 do
  begin
    if left > 0 then number := NextRandom(seed) else number := 0;
    Dec(left);
    if not Send(raw) then Exit
  end
end;

procedure TFilter.Run;
begin
  while (state = Deciding) or (state = Receiving) and Receive(raw) do
  begin
    if number > 0 then state := Receiving else state := Ended;
    if ((number = 0) or (number mod 3 <> 0)) and not Send(kept) then Exit
  end
end;

procedure TScale.Run;
begin
  while (state = Deciding) or (state = Receiving) and Receive(kept) do
  begin
    if number > 0 then state := Receiving else state := Ended;
    if number > 0 then number := number mod 1000 + 1;
    if not Send(scaled) then Exit
  end
end;

procedure TSink.Run;
begin
  while (state = Deciding) or (state = Receiving) and Receive(scaled) do
  begin
    if number > 0 then state := Receiving else state := Ended;
    if number > 0 then digest := (digest * 31 + number) mod 1000003 else WriteLn(digest)
  end
end;

var
  source: TSource;
  running: TProcess;
begin
  source := TSource.Create;
  source.seed := 1;
  Read(source.left);
  Wake(source);
  Wake(TFilter.Create);
  Wake(TScale.Create);
  Wake(TSink.Create);
  while first <> last do
  begin
    running := ready[first];
    first := (first + 1) and 7;
    running.Run
  end
end.
