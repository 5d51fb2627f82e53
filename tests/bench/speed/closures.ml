(* Closures: builds chains of composed functions and calls them, within a fold. *)
let size = 400000
let compose (f : int -> int) (g : int -> int) : int -> int = fun x -> f (g x)
let add (n : int) (x : int) : int = x + n
let halve (x : int) : int = x / 2

let rec chain (n : int) (f : int -> int) : int -> int =
  if n = 0 then f else chain (n - 1) (compose (if n land 7 = 0 then halve else add n) f)

let rec fold (step : int -> int -> int) (n : int) (sum : int) : int =
  if n = 0 then sum else fold step (n - 1) (step n sum)

let step (n : int) (sum : int) : int = sum + chain 20 (add n) n + fold add 10 n
let () = Printf.printf "%d\n" (fold step size 0)
