;;; The same moves without recursion: a stack holds those that wait for a tower to be cleared.
(defun shift (n source goal)
  (let ((waiting '()))
    (loop
      (cond ((> n 0)
             (push (list n source goal) waiting)
             (setf n (- n 1) goal (- 6 source goal)))
            (waiting
             (setf (values n source goal) (values-list (pop waiting)))
             (format t "disc ~d from ~d to ~d~%" n source goal)
             (setf n (- n 1) source (- 6 source goal)))
            (t (return))))))

(shift (read) 1 3)
