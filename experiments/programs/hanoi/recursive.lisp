;;; Reads a number of discs, and writes the moves that take them from peg 1 to peg 3.
(defun shift (n source goal)
  (when (> n 0)
    (shift (- n 1) source (- 6 source goal))
    (format t "disc ~d from ~d to ~d~%" n source goal)
    (shift (- n 1) (- 6 source goal) goal)))

(shift (read) 1 3)
