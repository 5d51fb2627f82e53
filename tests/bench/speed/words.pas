{ Makes words of random letters, and counts them in a hash table with linear probing. }
program Words;
{$mode objfpc}

{$include inc/random.inc}

const
  Size = 262139;

type
  TWord = string[15];
  TEntry = record word: TWord; count: LongInt end;

var
  table: array[0..Size - 1] of TEntry;

function RandomWord(var seed: LongInt): TWord;
var digits, letters: LongInt;
begin
  Result := '';
  letters := 0;
  digits := NextRandom(seed) mod 100000 + 1;
  while digits > 0 do
  begin
    Inc(letters);
    Result[letters] := Chr(Ord('a') + digits mod 6);
    digits := digits div 6
  end;
  SetLength(Result, letters)
end;

function HashOf(const word: TWord): LongInt;
var i: LongInt;
begin
  Result := 0;
  for i := 1 to Length(word) do Result := (Result * 131 + Ord(word[i])) mod Size
end;

{ Gives the number of times that the word has been seen, this one included. }
function Tally(const word: TWord): LongInt;
var at: LongInt;
begin
  at := HashOf(word);
  while (table[at].count > 0) and (table[at].word <> word) do at := (at + 1) mod Size;
  if table[at].count = 0 then table[at].word := word;
  Inc(table[at].count);
  Result := table[at].count
end;

var
  n, i, seen: LongInt;
  seed: LongInt = 1;
  different: LongInt = 0;
  most: LongInt = 0;
begin
  Read(n);
  for i := 1 to n do
  begin
    seen := Tally(RandomWord(seed));
    if seen = 1 then Inc(different);
    if seen > most then most := seen
  end;
  WriteLn(different, ' ', most)
end.
