(* Tail loops: the steps of all Collatz sequences that start at or below a limit. *)
let size = 300000

let rec steps (n : int) (taken : int) : int =
  if n = 1 then taken
  else if n land 1 = 0 then steps (n / 2) (taken + 1)
  else steps ((3 * n) + 1) (taken + 1)

let rec total (n : int) (sum : int) : int = if n = 0 then sum else total (n - 1) (steps n sum)
let () = Printf.printf "%d\n" (total size 0)
