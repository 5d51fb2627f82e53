(* Curried calls: Takeuchi's function. *)
let size = 10

let rec takeuchi (x : int) (y : int) (z : int) : int =
  if y < x then takeuchi (takeuchi (x - 1) y z) (takeuchi (y - 1) z x) (takeuchi (z - 1) x y)
  else z

let () = Printf.printf "%d\n" (takeuchi (3 * size) (2 * size) size)
